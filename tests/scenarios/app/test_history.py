"""Nothing that is entered on the page is lost, and what it shows is what it uses."""

import re
import tomllib

from playwright.sync_api import expect

from .driving import BRIEF, figure

_PILOT = "v=1&preset=practical-pilot&own:weather.years=0.1"


def test_undo_a_preset_a_reload_and_a_link_keep_what_was_entered(visit):
    visitor = visit(f"#simulate?{_PILOT}&set:control.height_m=600&set:control.vs_m_s=none&set:control.vd_m_s=9")
    findings = visitor.tab.locator(".finding")
    tether = visitor.field("plant.tether_length_m")
    visitor.commands()
    words = findings.filter(has_text="It raises crashes").first.inner_text()
    before, after = re.search(r"crashes from ([\d.]+) to ([\d.]+) a year", words).groups()
    assert before == visitor.tiles()[-1] and figure(after) > figure(before)
    findings.filter(has_text="Reefing up to a cut-out speed").locator("button").first.click()  # It sets two keys.
    expect(visitor.field("control.vs_m_s")).to_have_value("9")
    visitor.history("Undo")
    expect(visitor.field("control.vs_m_s")).to_have_value("")
    expect(visitor.field("control.vd_m_s")).to_have_value("9")

    visitor.open(f"#simulate?{_PILOT}")
    expect(visitor.field("control.height_m")).to_have_value("900")
    visitor.type("plant.tether_length_m", "1100")
    visitor.commands("1100")
    findings.filter(has_text="A tether of").locator("button").first.click()
    expect(tether).not_to_have_value("1100")
    visitor.history("Undo")
    expect(tether).to_have_value("1100")
    visitor.history("Redo")
    expect(tether).not_to_have_value("1100")
    visitor.page.locator("#steps summary").click()
    visitor.history("plant.tether_length_m = 1100")
    expect(tether).to_have_value("1100")

    visitor.field("preset").select_option("solar-balloon")
    expect(visitor.tab.locator("#set-aside")).to_contain_text("plant.tether_length_m = 1100")
    visitor.field("preset").select_option("pilot-4")
    expect(tether).to_have_value("1100")
    visitor.turn_to("Plan")
    visitor.field("demand").fill("12")
    visitor.field("demand").blur()
    visitor.page.wait_for_url(re.compile("demand=12"))
    link = visitor.page.url.partition("#")[2]

    visitor.page.reload()
    expect(visitor.field("demand")).to_have_value("12")
    expect(visitor.tab.locator(".subject")).to_have_text("pilot-4, on its own weather, with 2 changes")
    visitor.history("Undo")
    expect(visitor.field("demand")).to_have_value("")
    other = visit(f"#{link}", width=400)
    expect(other.field("demand")).to_have_value("12")
    expect(other.tab.locator(".subject")).to_have_text("pilot-4, on its own weather, with 2 changes")
    other.open("#plan?v=1&given=another")
    expect(other.error()).to_contain_text("this link is for the scenario another")
    expect(visitor.field("demand")).to_have_value("")


def test_a_download_a_box_and_a_slider_show_what_is_used(visit):
    visitor = visit(f"#simulate?{BRIEF}")
    visitor.commands()
    visitor.field("plant.area_m2").fill("222")  # No Enter: the click ends the edit.
    assert tomllib.loads(visitor.download("scenario.toml"))["plant"]["area_m2"] == 222

    visitor.type("control.vd_m_s", "")
    used = tomllib.loads(visitor.download("scenario.toml"))["control"]["vd_m_s"]
    expect(visitor.field("control.vd_m_s")).to_have_attribute("placeholder", f"default: {used:g}")
    visitor.field("control.vd_m_s").fill("fast")
    visitor.press("Download scenario.toml")
    expect(visitor.tab.locator(".takeaway")).to_contain_text("nothing to take until the error above is mended")
    visitor.history("Undo")

    slider = visitor.tab.get_by_role("slider", name="Mesh area")
    end = slider.get_attribute("max")
    visitor.type("plant.area_m2", "22222")
    expect(slider).not_to_have_attribute("max", end)
    visitor.history("Undo")
    expect(slider).to_have_attribute("max", end)

    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    visitor.page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 10)
    visitor.page.mouse.down()
    for share in (0.6, 0.7):
        visitor.page.mouse.move(box["x"] + share * box["width"], box["y"] + 10)
        expect(visitor.page.locator("#steps summary")).to_contain_text(f"plant.area_m2 = {slider.input_value()}")
    visitor.page.mouse.up()
    visitor.history("Undo")  # The whole drag is one step.
    expect(visitor.field("plant.area_m2")).to_have_value("222")

    visitor.turn_to("Site")
    visitor.type("weather.cloud_cover_pct", "90")
    visitor.commands("cloud_cover_pct=90")
    assert visitor.error().count() == 0
