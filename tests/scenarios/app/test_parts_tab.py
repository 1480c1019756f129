"""The tab Parts, in a browser."""


def test_a_budget_is_checked_and_reaches_the_sheet_and_its_command(visit):
    visitor = visit("#parts")
    visitor.type("budget", "lots")
    visitor.press("List")
    assert "budget" in visitor.error().first.inner_text()
    visitor.type("budget", "150000")
    visitor.press("List")
    assert visitor.commands("--budget 150000")[0][0] == "parts"
    assert "costs more than $150,000" in visitor.answer()
