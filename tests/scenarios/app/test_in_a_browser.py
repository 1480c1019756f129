"""Each test does what a visitor would, then runs the command that the page shows and finds the same figures."""

import os
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

import scenarios
from tests.scenarios.jobs.twin.logs import logged
from tests.weather import gridded
from tests.weather.open_meteo import Feed

from .driving import CHROMIUM, Visitor, chromium, serving

pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not on the PATH")
#: Its weather is 11 simulated weeks, or January 2023 of a record.
PLANT = 'base = "practical-pilot"\n[weather]\nyears = 0.2\nstart = "2023-01"\nend = "2023-01"\n'
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("served")).joinpath("plant.toml").write_text(PLANT)
    return folder


@pytest.fixture(scope="module")
def stand_in():
    with Feed().serving() as feed:
        yield feed


@pytest.fixture(scope="module")
def address(folder, stand_in):
    with serving(folder, "plant.toml", AIRHES_OPEN_METEO_URL=stand_in.url, AIRHES_CACHE=str(folder / "cache")) as found:
        yield found


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser, airhes):
    """Opens a page. The command runs in a folder that has the same scenario."""
    Path("plant.toml").write_text(PLANT)
    visitors = []

    def visit(address, width=1280):
        visitors.append(Visitor(browser, address, width))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []


def printed(airhes, visitor, having=""):
    """What the page's command prints, which must hold the page's answer."""
    with mock.patch("scenarios.cli.options.Flags.folder", return_value=None):  # It need draw no report.
        outcome = airhes(*visitor.commands(having)[0])
    answer = visitor.answer().partition("the setting")[0]  # Where the page names a setting, the terminal has a flag.
    assert outcome.code == 0 and answer in outcome.out, (visitor.answer(), outcome)
    return outcome.out


def figure(text):
    return float(re.sub(r"[^\d.]", "", text))


def test_a_slider_a_finding_and_the_downloads_give_the_commands_figures(visit, address, airhes):
    visitor, other = visit(address), visit(address, 400)
    other.tab.locator(".tiles").wait_for()
    first = other.tiles()
    slider = visitor.tab.get_by_role("slider", name="Mesh area")
    slider.fill("300")
    for _ in range(4):  # Each step starts a run, and only the last may be shown.
        slider.press("ArrowLeft")
    summary = airhes(*visitor.commands("plant.area_m2=280")[0], "--json").json
    water, _, _, cost, outlay, losses = map(figure, visitor.tiles())
    assert water == pytest.approx(24000 * summary["water_m3_per_h"], rel=0.005) and water > 1.3 * figure(first[0])
    assert [cost, outlay] == [float(f"{summary['money'][k]:.2g}") for k in ("water_cost_usd_m3", "total_cost_usd")]
    assert losses == pytest.approx(summary["risk"]["losses_per_year"], rel=0.05)
    assert other.tiles() == first and other.commands() == [["run", "plant.toml"]] and other.fits_its_width()

    change = next(each["change"] for each in summary["findings"] if each["change"])
    visitor.tab.locator(".finding button").first.click()
    (command,) = visitor.commands(change["set"])
    assert figure(visitor.tiles()[0]) == pytest.approx(24000 * change["water_m3_per_h"], rel=0.005)
    assert airhes(*command, "--out", "out").code == 0
    for name in ("report.html", "scenario.toml"):
        assert visitor.download(name) == Path("out", name).read_text("utf-8")
    for plot in ("The plant", "Loss waterfall (bridge): from the closed form to this run"):
        expect(visitor.tab.get_by_alt_text(f"Plot: {plot}", exact=True).first).to_be_visible()

    visitor.press("Whole record")
    span = visitor.tab.get_by_role("heading", name="Through time")
    expect(span).to_contain_text("2001-01-01 00:00 to 2001-03-15")
    (canvas := visitor.tab.locator("canvas").first).scroll_into_view_if_needed()
    box, mouse = canvas.bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 70)
    mouse.down()
    mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 80, steps=3)
    mouse.up()
    expect(span).to_contain_text(re.compile("2001-02-0.* to 2001-02-[12]"))


def test_a_dropped_file_is_asked_about_and_a_place_is_fetched(visit, address, airhes, stand_in, monkeypatch):
    hours = pd.date_range("2023-01-01", periods=240, freq="h")
    rows = [
        f"{t:%Y-%m-%d %H:%M},{name},{wind + t.hour % 5},0.2" for name, wind in (("A", 3), (MARKUP, 6)) for t in hours
    ]
    Path("my mast.csv").write_text(table := "\n".join(["time,station,wind_m_s,lwc", *rows]))
    visitor = visit(address, 400)
    visitor.turn_to("Site")
    visitor.tab.get_by_label("Weather files").check()
    visitor.drop("files", "my mast.csv", table)
    refusal = airhes("weather", "inspect", "my mast.csv").err.strip()
    expect(visitor.tab.locator("#field-files .error")).to_contain_text(refusal.partition("--set")[0])
    visitor.press(MARKUP)
    printed(airhes, visitor, "weather.station")
    assert figure(visitor.tiles()[0]) == pytest.approx(6 + 46 / 24, abs=0.005) and visitor.fits_its_width()
    visitor.turn_to("Simulate")
    printed(airhes, visitor, "my mast.csv")
    assert visitor.page.locator("img[src=x]").count() == 0
    Path("taken.toml").write_text(visitor.download("scenario.toml"))
    assert visitor.answer() in airhes("run", "taken.toml", "--no-findings", "--no-bridge").out

    monkeypatch.setenv("AIRHES_OPEN_METEO_URL", stand_in.url)
    visitor.turn_to("Site")
    visitor.tab.get_by_label("A place").check()
    visitor.type("place", "Nowhere")
    expect(visitor.tab.locator("#field-place .error")).to_contain_text("Nowhere")
    visitor.type("place", "Iquique, Chile")
    assert "Iquique" in printed(airhes, visitor, "Iquique")


def test_a_grid_asks_for_its_cell_with_fields_and_names_no_flag(visit, address, tmp_path):
    visitor = visit(address)
    visitor.turn_to("Site")
    visitor.tab.get_by_label("Weather files").check()
    error = visitor.tab.locator("#field-files .error")
    grid = gridded.era5(pd.date_range("2023-01-01", periods=48, freq="h"))
    visitor.field("files").set_input_files(gridded.save(tmp_path, grid))
    for key, value in {"weather.latitude_deg": gridded.LATITUDE, "weather.longitude_deg": gridded.LONGITUDE}.items():
        expect(error).to_contain_text("cells" if "latitude" in key else "needs both")
        expect(error).not_to_contain_text("--")
        assert error.get_by_label(key).bounding_box()["width"] > 100
        error.get_by_label(key).fill(str(value))
        error.get_by_label(key).press("Enter")
    assert visitor.commands("longitude_deg")


def test_a_mistake_stands_at_its_field_and_an_upload_brings_no_code_or_file(visit, address, airhes, folder):
    visitor = visit(address)
    visitor.type("control.height_m", "9,5")
    refusal = airhes("run", "plant.toml", "--set", "control.height_m=9,5").err.strip()
    expect(visitor.tab.locator('[id="field-control.height_m"] .error')).to_have_text(refusal)
    expect(visitor.field("control.height_m")).to_have_value("9,5")
    expect(visitor.field("control.height_m")).to_be_focused()
    visitor.type("control.height_m", "5000")  # Only the run finds this one.
    expect(visitor.tab.locator('[id="field-control.height_m"] .error')).to_contain_text("more than the tether's length")

    (folder / "own.py").write_text("open('ran', 'w')")
    (folder / "wind.csv").write_text("time,wind_m_s,lwc\n2023-01-01,5,0.2\n")
    for text, refusal in {
        f'[control]\npolicy = "{folder.as_posix()}/own.py:Mine"': "does not run",
        f'base = "{folder.as_posix()}/plant.toml"': "is no preset",
        f'[weather]\nfiles = ["{folder.as_posix()}/wind.csv"]': "weather.files names wind.csv",
    }.items():
        visitor.drop("scenario", "mine.toml", text)
        expect(visitor.tab.locator("#field-scenario .error")).to_contain_text(refusal)
    assert not (folder / "ran").exists()
    with (large := Path("large.toml")).open("wb") as file:
        file.truncate(101 * 10**6)
    visitor.field("scenario").set_input_files(large)
    expect(visitor.tab.locator("#field-scenario .error")).to_contain_text("up to 100 MB")

    Path("mine.toml").write_text(text := f'base = "aerial-turbine"\ndescription = "{MARKUP}"\nweather.years = 0.1')
    visitor.drop("scenario", "mine.toml", text)
    visitor.tab.get_by_text("More keys").click()
    visitor.field("plant.gas").select_option("helium")
    printed(airhes, visitor, "mine.toml --set plant.gas=helium")
    expect(visitor.tab.locator("p.quiet")).to_contain_text(MARKUP)


def test_policies_are_compared_by_keyboard_and_a_plan_is_cancelled_and_made(visit, address, airhes):
    visitor = visit(address, 400)
    visitor.page.get_by_role("tab", name="Simulate").press("ArrowRight")
    for name in ("descent-only", "angle-reduction", "angle-and-reefing", "free-hanging", "look-ahead"):
        visitor.field(name).press("Space")
    visitor.type("own", r'policy="own.py\u003aMine"')
    expect(visitor.tab.locator("#field-own .error")).to_contain_text("does not run")
    visitor.type("own", "vd_m_s=12")
    lines = [" ".join(line.split()) for line in printed(airhes, visitor).splitlines()]
    rows = [" ".join(row.split()) for row in visitor.tab.locator("table").first.locator("tr").all_inner_texts()]
    assert [row.split()[0] for row in rows] == ["Policy", "scenario", "reefing", "cloud-following", "vd_m_s=12"]
    assert set(rows) <= set(lines) and "+/-" in rows[3] and visitor.fits_its_width()
    visitor.field("resize").press("Space")
    expect(visitor.tab.locator(".notice")).to_contain_text("from before your last change")

    visitor.turn_to("Plan")
    visitor.type("demand", "lots")
    expect(visitor.tab.locator("#field-demand .error")).to_contain_text("must be a number")
    visitor.type("demand", "15")
    visitor.tab.get_by_text(re.compile(r"Running the cases, \d+ %")).wait_for()
    visitor.turn_to("Site")  # The page goes on working beside it.
    visitor.commands()
    visitor.turn_to("Plan")
    visitor.press("Cancel")
    expect(visitor.tab.locator(".notice")).to_contain_text("Cancelled")
    visitor.tab.get_by_text("Limits and effort").click()
    visitor.type("plan.highest_m", "100")  # Under the cloud, which leaves no balloon to design.
    visitor.press("Plan")
    verdict = printed(airhes, visitor, "plan.highest_m=100 --demand 15")
    assert visitor.tab.locator(".headline").inner_text() in verdict and visitor.fits_its_width()


def test_the_twins_order_and_alerts_follow_its_state(visit, airhes, tmp_path):
    scenario = scenarios.load("pilot-sized", {"weather.years": 0.2, "weather.seed": 3, "control.vd_m_s": 23})
    _, log = logged(scenario, 3, {"plant.efficiency_factor": 0.5})
    scenarios.monitor(scenario, log[:"2001-02-10"], state="state")

    def forecast(start, wind_m_s):
        rows = [f"{time},{wind_m_s(hour)},0.2" for hour, time in enumerate(pd.date_range(start, periods=96, freq="h"))]
        Path("ahead.csv").write_text("\n".join(["time,wind_m_s,lwc", *rows]))

    forecast("2001-02-11", lambda hour: 6 + hour % 3)
    with serving(tmp_path, "--state", "state", "--forecast", "ahead.csv") as address:
        visitor = visit(address, 400)
        expect(visitor.tab.locator(".headline")).to_contain_text("Not current: the log ended")
        expect(visitor.tab.locator(".order")).to_contain_text("There is no go-ahead")
        assert "All is well" not in visitor.tab.inner_text() and "Stay up" not in visitor.tab.inner_text()
        forecast(log.index[-1] + pd.Timedelta(hours=1), lambda hour: 30 if hour > 3 else 6 + hour)
        scenarios.monitor(scenario, log, state="state")
        expect(visitor.tab.locator(".headline")).to_contain_text("Check the mesh")
        expect(visitor.tab.locator(".order")).to_contain_text("limit of 23 m/s")
        Path("scenario.toml").write_text(visitor.download("scenario.toml"))
        coming, past = (airhes(*command, "--json").json for command in visitor.commands())
        assert visitor.tab.locator(".order").inner_text().split() == coming["order"]["message"].split()
        assert visitor.tab.locator(".headline").inner_text() == past["headline"] and visitor.fits_its_width()
        Path("ahead.csv").write_text("no weather")
        expect(visitor.tab.locator(".order")).to_contain_text("There is no order")
        assert visitor.faults == []
    expect(visitor.page.locator("#lost")).to_be_visible()
    visitor.faults.clear()  # The browser tells of its tries to connect again.
    visitor.page.close()


def test_it_serves_only_its_own_page(address, airhes):
    port = urlsplit(address).port

    def reply(path, **headers):
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        with connection.getresponse() as response:
            return response.status, response.getheader("Content-Security-Policy")

    script = "/static/js/bokeh.min.js"
    status, policy = reply(script, Host=f"localhost:{port}", Origin=f"http://localhost:{port}")
    assert status == 200 and policy.startswith("default-src 'self'")
    for path in ("/", "/ws", script):
        assert reply(path, Host=f"other.example:{port}")[0] == 403
        assert reply(path, Origin="http://other.example")[0] == reply(path, Origin="http://127.0.0.1:1")[0] == 403
        assert reply(path, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="script")[0] == 403
    if (sockets := Path("/proc/net/tcp")).exists():
        listening = re.findall(rf"(\w+):{port:04X} \w+:0000 0A", sockets.read_text())
        assert listening == [socket.inet_aton("127.0.0.1")[::-1].hex().upper()]
    with ThreadPoolExecutor() as apart:  # Playwright has this thread's event loop.
        assert apart.submit(airhes, "serve", "--port", port, "--no-browser").result().refuses("in use", "--port")
