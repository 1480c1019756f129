"""The tab Twin never looks more current than it is."""

import os
import re
import signal
import threading
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.weather.open_meteo import error

from .driving import serving

#: Notes each look that the order has had: whether it was pale, and its first words.
_WATCH_ORDER = """order => {
    const region = order.closest(".region");
    window.looks = [];
    const note = () => looks.push([region.classList.contains("stale"), region.querySelector(".what").textContent]);
    const changes = { attributes: true, childList: true, characterData: true, subtree: true };
    new MutationObserver(note).observe(region, changes);
}"""


def test_the_order_and_the_alerts_follow_their_files_and_a_silent_server_is_told(visit, server, watched, airhes):
    visitor = visit("", width=360)
    order = visitor.tab.locator("[aria-busy=false] .order")
    alerts = visitor.tab.locator("[aria-busy=false] .headline")
    expect(order).to_contain_text("Stay up")
    expect(alerts).to_contain_text("All is well")
    coming, past = (airhes(*command, "--json").json for command in visitor.commands())
    assert coming["order"]["reason"] in order.inner_text() and alerts.inner_text() == past["headline"]

    assert visitor.tab.locator("time").count() > 3 and visitor.fits_its_width()
    assert not visitor.has_broken("time") and not visitor.has_broken("[role=tab]")
    plot = visitor.tab.get_by_alt_text("Plot: Water", exact=True).last.bounding_box()
    assert plot["x"] < 0 and plot["x"] + plot["width"] <= 360  # Its right end is in view, with the latest days.

    order.evaluate(_WATCH_ORDER)
    watched.write_forecast(storm_from_h=6)
    expect(order).to_contain_text("Come down")
    is_pale, words = visitor.page.evaluate("looks")[0]
    assert is_pale and words.startswith("Stay up")

    watched.write_forecast(header="time,wind,lwc")
    expect(order).to_contain_text("There is no order")
    assert not visitor.flags_named()
    visitor.press("m/s")
    expect(order).to_contain_text("Stay up")

    watched.ahead.unlink()
    expect(order).to_contain_text("There is no order")
    expect(alerts).to_contain_text("All is well")
    watched.log_a_dry_day()
    expect(alerts).to_contain_text("Check the")

    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("a process cannot be suspended here")
    red_bar = visitor.page.locator("#lost")
    expect(red_bar).to_be_hidden()
    os.kill(server.pid, signal.SIGSTOP)
    try:
        for tab in ("Twin", "Site", "Compare", "Plan", "Twin"):
            visitor.turn_to(tab)
            expect(red_bar).to_be_in_viewport()
    finally:
        os.kill(server.pid, signal.SIGCONT)
    expect(red_bar).to_be_hidden()


def test_a_service_that_hangs_refuses_or_is_behind_gives_no_go_ahead(visit, watched, stand_in, environment, tmp_path):
    may_answer = threading.Event()

    def hang_then_refuse(route, *_):
        return error(400, "No data today") if route == "forecast" and may_answer.wait(60) else None

    def change_the_state():
        (watched.state / "twin.sqlite").touch()

    arguments = ["--state", watched.state, "--at=-20.3,-70.1"]
    with pytest.MonkeyPatch.context() as patch, serving(tmp_path, *arguments, **environment) as server:
        patch.setattr(stand_in, "fault", lambda route, *_: error(400, "No members") if route == "members" else None)
        visitor = visit("", address=server.address)
        order = visitor.tab.locator(".order")
        today = f"{datetime.now(ZoneInfo('America/Santiago')):%Y-%m}"
        expect(
            visitor.tab.get_by_text(re.compile(rf"Worked out at {today}-\d\d .* \(America/Santiago"))
        ).to_be_visible()
        expect(visitor.tab.locator("#twin-monitor .answer")).to_contain_text("America/Santiago")

        patch.setattr(stand_in, "fault", hang_then_refuse)
        change_the_state()
        expect(visitor.tab.locator(".stale .order")).to_be_visible()
        expect(visitor.tab.locator(".notice")).to_contain_text("out of date")
        may_answer.set()
        expect(order).to_contain_text(re.compile("There is no order.*No data today", re.DOTALL))

        patch.setattr(stand_in, "fault", lambda route, *_: error(400, "No members") if route == "members" else None)
        patch.setattr(stand_in, "now", lambda: datetime.now(UTC) - timedelta(days=4))
        change_the_state()
        expect(order).to_contain_text("Not current: the forecast began")
        assert not re.search("Stay up|Launch now", order.inner_text()) and not visitor.flags_named()
        assert visitor.faults == []
    expect(visitor.page.locator("#lost")).to_be_visible()
    visitor.page.close()
    visitor.faults.clear()  # The browser tells of its tries to connect again.
