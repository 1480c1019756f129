"""A visitor's way through Nets, Campaign, a fleet, Parts and the policies that need more than a tick."""

import tomllib
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from scenarios import load
from scenarios.app.fields import as_setting

from .driving import BRIEF, printed

#: A can that is emptied once a week, with no unit. It catches 28 a week.
READINGS = "date,catch\n" + "".join(
    f"2022-{day} 08:00,{catch}\n"
    for day, catch in {"06-01": 0, "06-08": 41, "06-15": 15, "06-22": 30, "06-29": 26, "07-06": 28}.items()
)


@pytest.mark.parametrize(
    ("typed", "setting"), [("8-18", "[8, 18]"), ("22, 6", "[22, 6]"), ("08:00 to 17:30", "[8, 17.5]"), ("8", "8")]
)
def test_a_shift_is_taken_as_people_write_it(typed, setting):
    assert as_setting("crew.shift", typed, load("practical-pilot")) == setting


def test_readings_give_nets_and_a_fleet_gives_its_parts_and_its_policies(visit, airhes):
    visitor = visit(f"#nets?{BRIEF}", width=400)
    Path("my can.csv").write_text(READINGS)
    visitor.field("people").wait_for()
    visitor.drop_anywhere({"my can.csv": READINGS})
    expect(visitor.tab.locator("#field-log .dropped")).to_contain_text("my can.csv")
    visitor.type("people", "1,000")
    expect(visitor.tab.locator("#field-people .error")).to_contain_text("must be a whole number")
    visitor.type("people", "100")
    visitor.tab.locator("#field-log .error").get_by_role("button", name="L/m2").click()
    (command,) = visitor.commands("telemetry.units.water=L/m2")
    summary = airhes(*command, "--json").json
    assert "caught 4 L/m2 a day" in visitor.answer().replace("4.0", "4")
    assert f"{summary['nets']} nets of 40 m2" in visitor.answer()
    assert tomllib.loads(visitor.download("scenario.toml"))["plant"]["area_m2"] == 40 * summary["nets"]
    assert visitor.download("results.csv").startswith("time,yield_l_m2_day")
    assert visitor.fits_its_width() and not visitor.flags_named() and not visitor.has_broken("[role=tab]")

    visitor.drop("log", "other.csv", READINGS.replace("2022", "2023"))
    expect(visitor.tab.locator("#field-log .error")).to_contain_text("Is it right for the new other.csv too?")
    visitor.history("Undo")
    expect(visitor.tab.locator("#field-log .dropped")).to_have_count(1)
    visitor.page.reload()
    expect(visitor.tab.locator("#field-log")).to_contain_text("telemetry.units.water = L/m2")

    visitor.open("#campaign?v=1&preset=standard-collector")
    visitor.type("members", "2")
    visitor.commands("standard-collector --members 2")
    expect(visitor.tab.locator(".headline")).to_contain_text("Start in")
    assert visitor.fits_its_width() and not visitor.flags_named()
    visitor.turn_to("Parts")
    visitor.press("List")
    expect(visitor.error()).to_contain_text("this is a net on the ground")

    visitor.open(f"#simulate?{BRIEF}")
    expect(visitor.field("preset")).to_have_value("(given)")
    visitor.tab.get_by_text("Fleet, crew and demand").click()
    for key, text in {"fleet.plants": "2", "crew.teams": "1", "crew.shift": "8-18"}.items():
        visitor.type(key, text)
    assert "the fleet of 2 plants" in printed(airhes, visitor, "crew.shift=[8, 18]")
    expect(visitor.tab.get_by_text("1 team, from 08:00 to 18:00 UTC; a plant waits").first).to_be_visible()

    visitor.turn_to("Parts")
    visitor.type("budget", "150000")
    visitor.commands("--budget 150000")
    assert "the fleet has 2" in visitor.answer() and visitor.fits_its_width() and not visitor.flags_named()
    with visitor.page.expect_download() as started:
        visitor.press("Download parts.xlsx")
    started.value.save_as("parts.xlsx")
    assert any("Tether" in row for sheet in openpyxl.load_workbook("parts.xlsx") for row in sheet.values)

    unticked = ("descent-only", "angle-reduction", "reefing", "angle-and-reefing", "free-hanging", "cloud-following")
    visitor.open(f"#compare?{BRIEF}" + "".join(f"&form-compare:{name}=false" for name in (*unticked, "look-ahead")))
    expect(visitor.field("look-ahead")).not_to_be_checked()
    visitor.field("on-demand").check()
    visitor.press("Compare")
    question = visitor.tab.locator("#field-on-demand .error")
    question.get_by_role("textbox").fill("0.5")
    question.get_by_role("button", name="Answer").click()
    visitor.commands("supply.demand_m3_per_day=0.5")
    policies = visitor.tab.locator("table").first.locator("td:first-child").all_inner_texts()
    assert [each.split()[0] for each in policies] == ["scenario", "cloud-seeking", "on-demand", "optimal"]
    assert visitor.fits_its_width() and not visitor.flags_named()
