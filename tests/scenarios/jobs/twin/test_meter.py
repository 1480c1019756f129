"""A totalising meter's faults. The truth is the simulated flow from which its readings are made."""

import numpy as np
import pandas as pd
import pytest

import scenarios
from sim.twin import LogFormat, read_telemetry

HOURS = np.arange(400)
TIME = pd.date_range("2024-10-28", periods=len(HOURS), freq="h", name="time")
WIND = 5 + 2 * np.sin(HOURS / 11)
LWC = np.maximum(0.15 + 0.25 * np.cos(HOURS * np.pi / 12), 0)
FLOW = 0.045 * WIND * LWC
#: In this hour there is fog, and in the second none.
WET, DRY = 145, 157


def total(flow=FLOW, start=3.0):
    return start + np.cumsum(flow) - flow


def during(first, count=9999):
    return (first <= HOURS) & (first + count > HOURS)


def table(readings, lwc=None):
    on_board = {} if lwc is None else {"wind_speed_m_s": WIND, "lwc_g_m3": lwc}
    return pd.DataFrame({"meter_m3": readings} | on_board, TIME)


def read(readings, lwc=None):
    """The water of each hour but the last, and the warnings."""
    log = read_telemetry(table(readings, lwc), LogFormat())
    rows = log.rows()
    by_hour = pd.Series(rows["water"], rows["start_s"].astype("datetime64[s]")).reindex(TIME[:-1])
    return by_hour.to_numpy(), " ".join(log.warnings)


#: The readings, the hours whose water cannot be known, and the warning.
FAULTS = {
    "swapped upward": (total() + 3 * during(WET), 1, "jumps"),
    "swapped upward while dry": (total() + during(DRY), 1, "jumps"),
    "swapped upward twice": (total() + 3 * during(WET) + 900 * during(300), 2, "jumps"),
    "swapped downward": (total() - 2 * during(WET), 1, "falls"),
    "swapped downward on a large dial": (total(start=90_000) - 20 * during(WET), 1, "falls"),
    "swapped up and later down": (total() + 3 * during(WET) - 2 * during(200), 2, "The meter"),
    "reset": (total() - total()[WET] * during(WET), 1, "from zero"),
    "a first reading of zero": (total() * during(1), 1, "jumps"),
    "a spike in the last row": (total() + 5 * during(399), 1, "jumps"),
    "stuck at a code": (np.where(during(WET - 3, 8), 65535, total()), 9, "too high"),
    "garbled": (total() + 100 * during(WET, 2) + 90 * during(WET + 1, 1), 3, "The meter"),
    "a dropout": (total() * ~during(WET, 5), 6, "too low"),
}


@pytest.mark.parametrize("lwc", [None, LWC], ids=["alone", "with weather"])
@pytest.mark.parametrize(("readings", "lost", "words"), FAULTS.values(), ids=FAULTS)
def test_a_step_that_is_no_water_is_left_out_with_a_warning(readings, lost, words, lwc):
    water, warnings = read(readings, lwc)
    is_known = np.isfinite(water)
    assert water[is_known] == pytest.approx(FLOW[:-1][is_known], abs=1e-6)
    assert (~is_known).sum() == lost and words in warnings


@pytest.mark.parametrize("start", [3, 90_000])
@pytest.mark.parametrize(("error_m3", "rows"), [(1, 1), (1, 14), (0.4, 3), (5000, 1), (-1, 1), (-1, 14)])
def test_readings_that_are_off_and_come_back_add_no_water_and_lose_none(error_m3, rows, start):
    is_off = np.isin(HOURS % 24, 2 + np.arange(rows)) & ~during(380)
    water, warnings = read(total(start=start) + error_m3 * is_off)
    assert water.sum() == pytest.approx(FLOW[:-1].sum()) and "comes back" in warnings
    assert water == pytest.approx(FLOW[:-1], abs=0.02)


def test_a_roll_over_loses_nothing():
    water, warnings = read(total(start=99_992) % 100_000)
    assert water == pytest.approx(FLOW[:-1], abs=1e-6) and not warnings


def test_a_daily_reset_costs_its_own_hour():
    water, warnings = read(total() - total()[HOURS // 24 * 24])
    is_known = HOURS[:-1] % 24 != 23
    assert water[is_known] == pytest.approx(FLOW[:-1][is_known]) and not warnings


#: The readings, and the LWC on board if any.
REAL = {
    "a storm of three hours": (total(FLOW * (1 + 15 * during(WET, 3))), None),
    "one hour of dense fog": (total(FLOW * (1 + 9 * during(WET, 1))), LWC * (1 + 9 * during(WET, 1))),
    "a logger that hung and caught up": (np.where(during(WET, 48), total()[WET], total()), None),
    "a tank that is pumped out": (total() // 1.5 * 1.5 + HOURS * 1e-4, None),
    "a coarse dial": (np.floor(total()), None),
    "a noisy reading": (total(start=500) + np.random.default_rng(1).normal(0, 0.005, len(HOURS)), None),
    "a noisy reading from zero": (total(start=0) + np.random.default_rng(1).normal(0, 0.02, len(HOURS)), None),
    "showers of any size": (total(np.random.default_rng(1).lognormal(-3, 1, len(HOURS))), None),
}


@pytest.mark.parametrize(("readings", "lwc"), REAL.values(), ids=REAL)
def test_real_water_is_kept(readings, lwc):
    water, warnings = read(readings, lwc)
    assert water.sum() == pytest.approx(readings[-1] - readings[0]) and not warnings


def test_a_swap_is_left_out_of_a_log_that_grows(tmp_path):
    log = table(total() + 3 * during(WET), LWC)
    for rows in (WET, WET + 1, len(log)):
        log[:rows].to_csv(tmp_path / "log.csv")
        summary = scenarios.monitor(scenarios.load("fog-1"), tmp_path / "log.csv", state=tmp_path / "state").summary
    assert summary["water_m3"] == pytest.approx(FLOW[:-1].sum() - FLOW[WET - 1])
    assert any("jumps" in each for each in summary["warnings"])
