"""Each test does what a visitor would, then runs the command that the page shows and finds the same figures."""

import re
import socket
import tomllib
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from .driving import BRIEF, figure, printed

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_slider_a_finding_and_the_downloads_give_the_commands_figures(visit, airhes):
    visitor = visit()
    visitor.tab.locator(".tiles").wait_for()
    first = visitor.tiles()
    slider = visitor.tab.get_by_role("slider", name="Mesh area")
    slider.fill("300")
    for _ in range(4):  # Each step starts a run, and only the last may be shown.
        slider.press("ArrowLeft")
    summary = airhes(*visitor.commands("plant.area_m2=280")[0], "--json").json
    water, *_, cost, outlay, losses = map(figure, visitor.tiles())
    assert water == pytest.approx(24000 * summary["water_m3_per_h"], rel=0.005) and water > 1.3 * figure(first[0])
    assert [cost, outlay] == [float(f"{summary['money'][k]:.2g}") for k in ("water_cost_usd_m3", "total_cost_usd")]
    assert losses == pytest.approx(summary["risk"]["losses_per_year"], rel=0.05)

    change = next(each["change"] for each in summary["findings"] if each["change"])
    visitor.tab.locator(".finding button").first.click()
    (command,) = visitor.commands(change["set"])
    assert figure(visitor.tiles()[0]) == pytest.approx(24000 * change["water_m3_per_h"], rel=0.005)
    assert airhes(*command, "--out", "out").code == 0
    for name in ("report.html", "scenario.toml"):
        assert visitor.download(name) == Path("out", name).read_text("utf-8")
    for plot in ("The plant", "Loss waterfall"):
        expect(visitor.tab.get_by_alt_text(f"Plot: {plot}").first).to_be_visible()

    visitor.press("Whole record")
    span = visitor.tab.get_by_role("heading", name="Through time")
    expect(span).to_contain_text("2001-01-01 00:00 to 2001-02-06")
    (canvas := visitor.tab.locator("canvas").first).scroll_into_view_if_needed()
    box, mouse = canvas.bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 70)
    mouse.down()
    mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 80, steps=3)
    mouse.up()
    expect(span).to_contain_text(re.compile("2001-01-(19|20).* to 2001-01-2[56]"))


def test_a_mistake_stands_at_its_field_and_an_upload_brings_no_code_or_file(visit, airhes, folder):
    visitor = visit(f"#simulate?{BRIEF}")
    visitor.type("control.height_m", "9,5")
    refusal = airhes("run", "plant.toml", "--set", "control.height_m=9,5").err.strip()
    expect(visitor.tab.locator('[id="field-control.height_m"] .error')).to_have_text(refusal)
    expect(visitor.field("control.height_m")).to_have_value("9,5")
    expect(visitor.field("control.height_m")).to_be_focused()
    visitor.type("control.height_m", "2000")  # Only the run finds this one.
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
    visitor.open(f"#simulate?{BRIEF}&set:control.policy={folder.as_posix()}/own.py:Mine")
    expect(visitor.error()).to_contain_text("does not run")
    assert not (folder / "ran").exists()
    with (large := Path("large.csv")).open("wb") as file:
        file.truncate(101 * 10**6)
    visitor.field("scenario").set_input_files(large)
    expect(visitor.error()).to_contain_text("up to 100 MB")

    Path("mine.toml").write_text(text := f'base = "aerial-turbine"\ndescription = "{MARKUP}"\nweather.years = 0.1')
    visitor.drop("scenario", "mine.toml", text)
    visitor.tab.get_by_text("More keys").click()
    visitor.field("plant.gas").select_option("helium")
    printed(airhes, visitor, "mine.toml --set plant.gas=helium")
    expect(visitor.tab.locator("p.quiet")).to_contain_text(MARKUP)


def test_the_best_policy_holds_when_it_is_set_and_a_plan_keeps_its_downloads(visit, airhes):
    visitor = visit("#compare?v=1&preset=pilot-4&own:weather.years=0.1&set:report.findings=false", width=400)
    visitor.field("own").wait_for()
    for box in visitor.tab.locator("[type=checkbox]").all():
        if box.is_checked() and box.get_attribute("name") not in ("scenario", "reefing"):
            box.press("Space")
    visitor.type("own", r'policy="own.py\u003aMine"')
    expect(visitor.tab.locator("#field-own .error")).to_contain_text("does not run")
    visitor.type("own", "plant.area_m2=50")
    expect(visitor.tab.locator("#field-own .error")).to_contain_text("Tick “Size the hardware for each”")
    visitor.type("own", "vs_m_s=10")  # The same as reefing.
    lines = [" ".join(line.split()) for line in printed(airhes, visitor).splitlines()]
    rows = [" ".join(row.split()) for row in visitor.tab.locator("table").first.locator("tr").all_inner_texts()]
    assert [row.split()[0] for row in rows] == ["Policy", "scenario", "reefing", "vs_m_s=10"]
    assert set(rows) <= set(lines) and "+/-" in rows[3] and visitor.fits_its_width() and not visitor.flags_named()
    assert "It ties with the runner-up" in visitor.answer() and "bridge = true" in visitor.download("scenario.toml")

    promised = figure(rows[2].split()[1])
    visitor.tab.get_by_role("button", name="Set control.policy").click()
    expect(visitor.tab.locator(".notice")).to_contain_text("from before your last change")
    assert "reefing" in visitor.download("report.html", saved_as="earlier-report.html")
    visitor.page.get_by_role("tab", name="Compare").press("ArrowLeft")
    visitor.commands("tether_strength_n")
    assert figure(visitor.tiles()[0]) == promised and "overload" not in visitor.answer() + rows[2]

    visitor.open(f"#simulate?{BRIEF}&set:plan.effort=0.1&set:plan.draws=20")
    expect(visitor.field("preset")).to_have_value("(given)")
    visitor.turn_to("Plan")
    visitor.type("demand", "lots")
    expect(visitor.tab.locator("#field-demand .error")).to_contain_text("must be a number")
    visitor.type("demand", "15")
    visitor.tab.get_by_text(re.compile(r"Running the cases, \d+ %")).wait_for()
    visitor.turn_to("Site")  # The page goes on working beside it.
    expect(visitor.field("weather.years")).to_have_value("0.1")
    visitor.turn_to("Plan")
    visitor.press("Cancel")
    expect(visitor.tab.locator(".notice")).to_contain_text("Cancelled")
    visitor.tab.get_by_text("Limits and effort").click()
    visitor.type("plan.fix", '["plant.collector", "control.height_m", "control.policy"]')
    visitor.press("Plan")
    (command,) = visitor.commands("--demand 15")
    assert command[:2] == ["plan", "plant.toml"] and visitor.fits_its_width() and not visitor.flags_named()
    visitor.press("Open this design in Simulate")
    expect(visitor.field("plant.area_m2")).not_to_have_value("160")
    area_m2 = float(visitor.field("plant.area_m2").input_value())
    visitor.turn_to("Plan")
    assert tomllib.loads(visitor.download("scenario.toml"))["plant"]["area_m2"] == area_m2
    assert visitor.tab.locator(".notice, .stale").count() == 0
    visitor.press("List its parts")
    assert (
        visitor.commands("airhes parts")
        and f"for {area_m2:,g} m2 of" in visitor.tab.locator("table").nth(1).inner_text()
    )


def test_it_serves_only_its_own_page(server, airhes):
    port = urlsplit(server.address).port

    def reply(path, **headers):
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        with connection.getresponse() as response:
            return response.status, response.getheader("Content-Security-Policy")

    script = "/static/js/bokeh.min.js"
    status, policy = reply(script, Host=f"localhost:{port}", Origin=f"http://localhost:{port}")
    assert status == 200 and policy.startswith("default-src 'self'")
    for path in ("/", "/ws", "/upload", script):
        assert reply(path, Host=f"other.example:{port}")[0] == 403
        assert reply(path, Origin="http://other.example")[0] == reply(path, Origin="http://127.0.0.1:1")[0] == 403
        assert reply(path, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="script")[0] == 403
    if (sockets := Path("/proc/net/tcp")).exists():
        listening = re.findall(rf"(\w+):{port:04X} \w+:0000 0A", sockets.read_text())
        assert listening == [socket.inet_aton("127.0.0.1")[::-1].hex().upper()]
    with ThreadPoolExecutor() as apart:  # Playwright has this thread's event loop.
        assert apart.submit(airhes, "serve", "--port", port, "--no-browser").result().refuses("in use", "--port")
