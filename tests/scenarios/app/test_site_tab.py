"""Dropped weather and places: each question is answered where it is asked, and holds for no other weather."""

import re
import threading
import tomllib
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout, expect

from tests.weather import gridded
from tests.weather.open_meteo import error

from .driving import BRIEF, figure, printed

HOURS = pd.date_range("2023-01-01", periods=96, freq="h")
MARKUP = "<img src=x onerror=alert(1)>"
KNOT_M_S = 0.514444


def table(header, row, hours=HOURS):
    return "\n".join([header, *(row(time) for time in hours)])


def mean_wind(visitor, having):
    visitor.commands(having)
    return figure(visitor.tiles()[0])


def test_a_files_answers_last_through_download_reload_and_drop_and_go_no_further(visit, airhes):
    stations = [*(f"1.{number}" for number in range(1, 15)), MARKUP]
    rows = [f"{time} CLST,{name},{rank + time.hour % 2},0.2" for rank, name in enumerate(stations, 1) for time in HOURS]
    mast = "\n".join(["time,station,wind,lwc", *rows])
    Path("my mast.csv").write_text(mast)
    visitor = visit(f"#compare?{BRIEF}", width=400)
    visitor.field("own").wait_for()
    visitor.drop_anywhere({"my mast.csv": mast})

    question = visitor.tab.locator("#field-files .error")
    station = question.locator("select[name='weather.station']")
    expect(station.locator("option")).to_have_text(["", *stations])
    station.select_option(label="1.10")
    visitor.press("Answer")
    zone = question.locator("select[name='weather.time_zone']")
    expect(zone.locator("option[value='-03:00']")).to_be_attached()
    zone.focus()
    visitor.page.keyboard.type("America/Santiago")
    visitor.press("Answer")
    question.get_by_role("button", name="kt", exact=True).wait_for()
    assert not visitor.flags_named() and visitor.fits_its_width()
    visitor.press("kt")
    assert mean_wind(visitor, "time_zone=America/Santiago") == pytest.approx(10.5 * KNOT_M_S, abs=0.01)
    printed(airhes, visitor)

    visitor.tab.get_by_label("A simulated climate").check()
    expect(visitor.field("climate")).to_be_visible()
    visitor.tab.get_by_label("Weather files").check()
    visitor.page.wait_for_url(re.compile("source=files"))
    visitor.page.reload()
    assert mean_wind(visitor, "units.wind=kt") == pytest.approx(10.5 * KNOT_M_S, abs=0.01)
    visitor.tab.get_by_text("How to read it").click()
    visitor.type("weather.station", "1.1")
    assert mean_wind(visitor, '1.1"') == pytest.approx(1.5 * KNOT_M_S, abs=0.01)
    visitor.type("weather.station", "1.10")
    visitor.turn_to("Simulate")
    printed(airhes, visitor, "1.10")
    answer = visitor.answer()
    kept = visitor.download("scenario.toml")
    assert visitor.page.locator("img[src=x]").count() == 0

    visitor.open("#site?v=1&preset=pilot-4")
    expect(visitor.field("weather.mean_wind_m_s")).to_be_visible()
    visitor.drop_anywhere({"kept.toml": kept})
    expect(visitor.error()).to_contain_text("names my mast.csv")
    visitor.drop_anywhere({"my mast.csv": mast})
    visitor.turn_to("Site")
    visitor.tab.get_by_role("button", name="Remove my mast.csv").wait_for()
    visitor.turn_to("Simulate")
    visitor.commands("kept.toml")
    assert visitor.answer() == answer

    visitor.turn_to("Site")
    visitor.press("Remove my mast.csv")
    visitor.drop_anywhere({"other.csv": table("time,wind,lwc", lambda time: f"{time},{8 + time.hour % 2},0.2")})
    expect(visitor.tab.locator("#left-out")).to_contain_text("weather.units.wind = kt")
    visitor.press("m/s")
    assert mean_wind(visitor, "scenario.toml") == pytest.approx(8.5, abs=0.01)
    assert tomllib.loads(visitor.download("scenario.toml"))["weather"]["units"] == {"wind": "m/s"}


def test_a_second_file_joins_the_first_and_a_grid_asks_for_its_cell(visit, tmp_path):
    visitor = visit("#site?v=1&preset=aerial-turbine&source=files")
    question = visitor.tab.locator("#field-files .error")
    days = pd.date_range("2023-01-01", periods=72, freq="h")
    visitor.drop(
        "files",
        "a.csv",
        table("time,wind,rh_pct,temperature_c", lambda t: f"{t:%d/%m/%Y %H:%M},{5 + t.hour % 3},99,9", days),
    )
    question.get_by_role("button").first.dblclick(delay=150)
    expect(visitor.page.locator("#steps summary")).to_contain_text("weather.")
    expect(question).to_be_visible()
    assert visitor.tab.locator("#changes p").count() == 1

    visitor.press("Remove a.csv")
    fog = "time,wind,visibility_m"
    visitor.drop("files", "a.csv", table(fog, lambda time: f"{time},{5 + time.hour % 2},100", HOURS[:48]))
    visitor.press("m/s")
    visitor.commands("a.csv")
    expect(visitor.tab.locator(".tiles")).to_contain_text("(estimate)")
    visitor.drop("files", "b.csv", table(fog, lambda time: f"{time},{7 + time.hour % 2},100", HOURS[48:]))
    expect(question).to_contain_text("Is it right for the new b.csv too?")
    visitor.press("Yes, keep it")
    assert mean_wind(visitor, "a.csv b.csv") == pytest.approx(6.5, abs=0.01)

    visitor.page.route("**/upload*", lambda route: held.append(route), times=1)
    held = []
    visitor.field("files").set_input_files(gridded.save(tmp_path, gridded.era5(HOURS[:48])))
    expect(visitor.page.locator("#upload progress")).to_be_in_viewport()
    while not held:
        visitor.page.wait_for_timeout(20)
    held[0].continue_()
    visitor.tab.get_by_role("button", name="Use only").click()
    expect(question).to_contain_text("cells")
    assert not visitor.flags_named()
    question.get_by_label("weather.latitude_deg").fill(str(gridded.LATITUDE))
    question.get_by_label("weather.longitude_deg").fill(str(gridded.LONGITUDE))
    visitor.press("Answer")
    assert "units.wind" not in " ".join(visitor.commands("longitude_deg")[0])


def test_a_place_outlasts_a_service_that_hangs_or_refuses(visit, airhes, stand_in, environment, monkeypatch):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    may_answer = threading.Event()

    def hang_then_refuse(route, *_):
        return error(400, "No data today") if route == "past" and may_answer.wait(60) else None

    visitor = visit(f"#site?{BRIEF}&source=place")
    refusal = visitor.tab.locator("#field-place .error")
    visitor.type("place", "Nowhere")
    expect(refusal).to_contain_text("Nowhere")
    example = refusal.locator("p").first.inner_text().split()[-1]
    with monkeypatch.context() as patch:
        patch.setattr(stand_in, "fault", hang_then_refuse)
        visitor.type("place", example)
        expect(visitor.tab.locator(".progress")).to_contain_text("Reading the weather")
        visitor.turn_to("Simulate")
        visitor.type("plant.area_m2", "170")  # The page goes on working.
        expect(visitor.tab.locator("#changes")).to_contain_text("170")
        may_answer.set()
        expect(visitor.error()).to_contain_text("No data today")
        expect(visitor.error().get_by_role("button", name="Try again")).to_be_visible()
        visitor.turn_to("Site")
        asked = len(stand_in.requests)
        refusal.get_by_role("button", name="Try again").click()
        while len(stand_in.requests) == asked:
            visitor.page.wait_for_timeout(20)
        expect(refusal.get_by_role("button", name="Try again")).to_be_visible()
    with suppress(PlaywrightTimeout):  # The try that was under way may have got through since the service came back.
        visitor.tab.get_by_role("button", name="Try again", exact=True).first.click(timeout=5000)
    printed(airhes, visitor, example)

    visitor.tab.get_by_text("How cloud is estimated").click()
    visitor.type("estimate.in_cloud_lwc_g_m3", "0.5")
    visitor.type("place", "Iquique, Chile")
    assert "estimate." not in " ".join(visitor.commands("Iquique")[0])
    answer = visitor.answer()
    kept = visitor.download("scenario.toml")
    visitor.page.reload()
    visitor.commands("Iquique")
    assert visitor.answer() == answer
    visitor.drop_anywhere({"kept.toml": kept})
    expect(visitor.field("plant.area_m2")).to_have_value("170")
    visitor.turn_to("Site")
    visitor.commands("kept.toml")
    assert visitor.answer() == answer
