"""A collector's log gives the same fog however it was kept."""

import numpy as np
import pandas as pd
import pytest

import weather
from scenarios.jobs.nets.reference import FogIndex
from scenarios.jobs.nets.screening import screen
from sim.twin import LogFormat, read_collector, read_telemetry
from weather.dataset import assemble

from .made_up import emptied, season, site

CATCH = season()
DAILY_MEAN = CATCH.sum() / 90


def read(log, area_m2=1, **keys):
    return read_collector(log.to_frame() if isinstance(log, pd.Series) else log, LogFormat(**keys), area_m2)


def mean_of(log):
    return log.catch_l_m2.sum() / log.days.sum()


def index():
    rows = site()
    fields = {name: rows[[name]].to_numpy() for name in rows}
    return FogIndex.of(assemble(rows.index.to_numpy(), np.array([4.0]), fields, "a test", []), 4)


@pytest.mark.parametrize(
    ("name", "values", "keys"),
    [
        ("catch (L/m2)", CATCH, {"area_m2": 40}),
        ("Fog (mm)", CATCH, {}),
        ("fog_ml_m2", 1000 * CATCH, {}),
        ("volume (mL)", 1000 * CATCH, {}),
        ("catch (litres)", CATCH, {}),
        ("water_liters", CATCH, {}),
        ("water (gals)", CATCH / 3.785, {}),
        ("water (litre/s)", CATCH / 10800, {}),
        ("SFC (L/m2/week)", 56 * CATCH, {}),
        ("water (L)", CATCH / 4, {"area_m2": 0.25}),
        ("catch (L/m2/day)", 8 * CATCH, {}),
        ("tips", (200 * CATCH).round(), {"tip_ml": 5}),
        ("total (L)", 700 + CATCH.cumsum() - CATCH, {}),
    ],
)
def test_every_unit_gives_the_same_catch(name, values, keys):
    assert mean_of(read(values.rename(name), **keys)) == pytest.approx(DAILY_MEAN, rel=0.005)


@pytest.mark.parametrize(
    ("name", "key"),
    [("catch", "telemetry.units.water"), ("catch (mls)", "telemetry.units.water"), ("tips", "telemetry.tip_ml")],
)
def test_a_catch_of_unknown_size_is_a_question(name, key):
    with pytest.raises(weather.WeatherError) as error:
        read(CATCH.rename(name))
    assert error.value.question.key == key


def visits(days, jitter_h=0):
    hours = 24 * np.asarray(days) + np.random.default_rng(1).uniform(0, jitter_h, len(days))
    return (CATCH.index[0] + pd.to_timedelta(hours, "h")).round("min")


@pytest.mark.parametrize(
    "times",
    [
        visits(np.arange(0.3, 90), jitter_h=3),
        visits([0, 6, 14, 19, 28, 33, 42, 51, 56, 64, 70, 79, 90]),
        visits([day for day in range(90) if day % 7 < 5]),
    ],
    ids=["daily", "about weekly", "not at weekends"],
)
def test_a_can_holds_all_that_came_since_it_was_last_emptied(times):
    readings = emptied(CATCH, times)
    log = read(readings)
    assert log.water_is == "can"
    assert log.end_s.tolist() == times[1:].as_unit("s").asi8.tolist()
    assert mean_of(log) == pytest.approx(readings.sum() / ((times[-1] - times[0]) / pd.Timedelta(days=1)))


def test_the_twin_spreads_a_can_over_the_time_since_it_was_last_emptied():
    readings = emptied(CATCH, visits([0, 6, 20, 23]))
    rows = read_telemetry(readings.to_frame(), LogFormat(water_is="can")).for_mesh_of(40).rows()
    assert rows["water"] == pytest.approx(40 * readings[1:].to_numpy() / 1000 / [144, 336, 72])


def test_a_loggers_gap_is_not_dry_time():
    kept = CATCH.drop(CATCH["2020-06-20":"2020-07-20"].index)
    assert mean_of(read(kept)) == pytest.approx(8 * kept.mean())


def test_a_log_that_lists_only_its_tips_is_dry_between_them():
    total = CATCH.cumsum()
    seconds = np.interp(np.arange(0.1, total.iloc[-1], 0.1), total, total.index.as_unit("s").asi8).round()
    tips = pd.Series(1, pd.to_datetime(seconds, unit="s").rename("time"), name="tips")
    assert mean_of(read(tips, tip_ml=100)) == pytest.approx(DAILY_MEAN, rel=0.05)


def test_tips_that_share_their_time_all_count():
    tips = pd.Series(1, CATCH.index.repeat((CATCH / 0.1).round().astype(int)), name="tips")
    assert mean_of(read(tips, tip_ml=100)) == pytest.approx(DAILY_MEAN, rel=0.05)


def test_two_readings_a_day_with_no_time_of_day_are_refused():
    halves = CATCH.resample("12h").sum()
    with pytest.raises(weather.WeatherError, match="add the time of day"):
        read(halves.set_axis(halves.index.normalize()))


@pytest.mark.parametrize("form", ["%Y-%m", "%m/%Y", "%b-%y", "%B %Y", "%Y,%m", "%Y-%m-%d", "%Y-%m-01"])
def test_monthly_rows_hold_their_calendar_months(tmp_path, form):
    ends = pd.date_range("2021-01-31", periods=7, freq="ME")
    rows = [f"{end:{form}},{end.month * end.day}" for end in ends]
    header = "year,month" if "," in form else "month"
    (tmp_path / "log.csv").write_text("\n".join([f"{header},catch (L/m2)", *rows]))
    log = read(tmp_path / "log.csv")
    assert log.start_s[0] == pd.Timestamp("2021-01-01").timestamp()
    assert log.catch_l_m2 / log.days == pytest.approx(np.arange(1, 8))


@pytest.mark.parametrize("name", ["month", "period"])
def test_the_catch_in_the_first_column_is_not_taken_for_the_time(tmp_path, name):
    (tmp_path / "log.csv").write_text(f"fog (mL),{name}\n31000,2024-01\n29000,2024-02\n31000,2024-03\n")
    assert mean_of(read(tmp_path / "log.csv")) == pytest.approx(1)


def test_a_short_running_total_is_taken_as_one_with_a_warning():
    log = read(pd.Series([3, 30, 41, 80, 87], visits(np.arange(0, 35, 7)).rename("time"), name="catch (L)"))
    assert log.catch_l_m2 == pytest.approx([27, 11, 39, 7])
    assert [note.code for note in log.warnings] == ["rising_readings"]


@pytest.mark.parametrize("is_listed", [True, False], ids=["blank", "left out"])
def test_a_log_with_no_zeros_is_dry_on_the_days_that_it_lacks(is_listed):
    daily = (1 + CATCH.resample("D").sum()).mask(np.arange(90) % 4 == 2)
    log = read(daily if is_listed else daily.dropna())
    assert mean_of(log) == pytest.approx(daily[1:].sum() / 89)
    assert [note.code for note in log.warnings] == ["dry_days_left_out"]


@pytest.mark.parametrize(("factor", "code"), [(1, "spike_in_catch"), (60, "doubtful_catch")])
def test_a_code_and_a_wrong_unit_are_warned_of(factor, code):
    is_coded = np.arange(len(CATCH)) % 200 == 9
    log = read(factor * CATCH.mask(is_coded, 999 / factor))
    assert code in [note.code for note in log.warnings]
    assert factor > 1 or mean_of(log) == pytest.approx(8 * CATCH[~is_coded].mean())


def test_rain_may_be_a_running_total_that_seldom_rises():
    rain_mm = pd.Series(np.where(np.arange(len(CATCH)) % 100 == 7, 6.0, 0), CATCH.index)
    log = read(pd.DataFrame({CATCH.name: CATCH, "PP (mm)": 120 + rain_mm.cumsum()}))
    assert log.rain_mm[1:] == pytest.approx(rain_mm[1:].to_numpy())


def test_the_reference_shows_which_end_of_its_day_a_date_is():
    daily = CATCH.resample("D").sum()
    screened = screen(read(daily.shift(1, "D")), index(), 1, may_shift=True)
    assert screened.is_shifted
    assert screened.log.start_s[0] == daily.index[0].timestamp()
    assert not screen(read(daily), index(), 1, may_shift=True).is_shifted


def test_readings_with_rain_are_left_out():
    rain_mm = pd.Series(np.where(np.arange(len(CATCH)) % 50 == 7, 6.0, 0), CATCH.index)
    screened = screen(read(pd.DataFrame({CATCH.name: CATCH + 2.5 * rain_mm, "Rain (mm)": rain_mm})), None, 1, True)
    assert mean_of(screened.log) == pytest.approx(8 * CATCH[rain_mm == 0].mean())


def test_rain_is_subtracted_from_a_weekly_can_that_always_has_some():
    readings = emptied(CATCH, visits(np.arange(0.3, 90, 7)))
    log = read(pd.DataFrame({CATCH.name: readings + 2 * 5, "rain_mm": 5}))
    assert screen(log, None, 2, True).log.catch_l_m2 == pytest.approx(readings[1:])


def test_a_dead_gauge_is_left_out_if_the_weather_had_fog_and_is_named_otherwise():
    dead = CATCH.copy()
    dead["2020-07-05":"2020-08-05"] = 0
    with_weather = screen(read(dead), index(), 1, True)
    assert [spell.cause for spell in with_weather.spells] == ["dead"]
    assert 55 < with_weather.log.days.sum() <= 58
    alone = screen(read(dead), None, 1, True)
    assert ([spell.cause for spell in alone.spells], alone.log.days.sum()) == (["suspect"], 90)
    assert screen(read(CATCH), index(), 1, True).spells == []


def test_a_stuck_gauge_is_left_out():
    stuck = CATCH.copy()
    stuck["2020-07-05":"2020-07-14"] = 7.5
    assert screen(read(stuck), None, 1, True).log.days.sum() == 80


def test_the_twin_takes_these_units(airhes):
    site()["2020-06":"2020-06"].to_csv("site.csv")
    (40 * CATCH).rename("water (L)").to_csv("litres.csv")
    CATCH.rename("catch (mm)").to_csv("depths.csv")
    (400 * CATCH).rename("tips").to_csv("tips.csv")

    def fitted(log, *flags):
        summary = airhes("twin", "calibrate", "fog-net", "--weather", "site.csv", "--telemetry", log, "--json", *flags)
        return summary.json["parameters"]["plant.efficiency_factor"]["value"]

    in_litres = pytest.approx(fitted("litres.csv"))
    assert fitted("depths.csv") == in_litres
    assert fitted("tips.csv", "--set=telemetry.tip_ml=100") == in_litres
