"""The plan of a campaign. Most tests use a collector in daily weather, which is quick to simulate."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scenarios
from scenarios.jobs.campaign.members import day_of_year
from tests.helpers import even_weather
from tests.scenarios.jobs.campaign import flights

SEASONS = {"step_h": 24, "cloud_cover_pct": 40, "cloud_seasonal_pct": 25, "cloud_peak_day": 225}
COLLECTOR = scenarios.load("standard-collector", {"weather": SEASONS})
ONE_WORKER = scenarios.Compute(workers=1)
FEW = {"members": 6, "compute": ONE_WORKER}


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    """The members of `COLLECTOR` are flown once."""
    return scenarios.Compute(workers=1, checkpoint=tmp_path_factory.mktemp("campaign") / "cases.jsonl")


@pytest.fixture(scope="module")
def plan(kept):
    return scenarios.campaign(COLLECTOR, 25, compute=kept)


def codes(study):
    return [getattr(warning, "code", None) for warning in study.summary["warnings"]]


def daily_log(litres, start="2023-08-01"):
    return pd.DataFrame({"time": pd.date_range(start, periods=len(litres)), "volume (L)": litres})


def test_the_promises_hold_on_fresh_campaigns(kept):
    campaign = partial(scenarios.campaign, COLLECTOR, 25, compute=kept)
    _, score = flights.score(campaign, flights.fresh_plants(COLLECTOR, 200, years=10))
    assert 0.72 <= score.error_holds <= 0.88
    assert 0.72 <= score.range_holds <= 0.88
    assert score.sound_ended <= 0.1
    assert score.poor_ended > 0.5


def test_it_starts_in_the_foggy_season_and_ends_on_the_first_day_that_will_do(plan):
    summary = plan.summary
    assert summary["start_month"] in (6, 7, 8) and np.argmax(summary["seasonal_shape"]) + 1 in (7, 8, 9)
    lengths = [row["days"] for row in summary["by_length"]]
    assert lengths == sorted(set(lengths)) and lengths[-1] == 730
    assert summary["days"] == next(row["days"] for row in summary["by_length"] if row["error_pct"] <= 25)
    assert [row["day"] for row in summary["stop_rule"]] == list(range(1, summary["days"] + 1))
    assert np.all(np.diff([row["least_water_m3"] for row in summary["stop_rule"]]) >= 0)
    assert summary["crash_chance"] is None


def test_the_error_of_independent_days_is_that_of_a_binomial_count():
    """Each day gives the same water or none. Over two years, half of a member's days, the widening matters most.

    The error is the 81.5th percentile: the 80th, and three quarters of its sampling error in 400 years.
    """
    climate = {"step_h": 24, "cloud_cover_pct": 30, "cloud_persistence_h": 0, "wind_persistence_h": 0}
    climate |= {"weibull_shape": 20, "lwc_spread_pct": 0, "cloud_base_m": 0, "cloud_base_spread_m": 0}
    study = scenarios.campaign(scenarios.load("standard-collector", {"weather": climate}), compute=ONE_WORKER)
    for days in (90, 365, 730):
        expected_pct = 100 * stats.norm.ppf(0.5 + 0.815 / 2) * np.sqrt(0.7 / 0.3 / days)
        assert study.dataset["error_pct"].sel(day=days) == pytest.approx(expected_pct, rel=0.15)


def test_estimated_weather_has_a_floor_that_no_campaign_passes():
    study = scenarios.campaign(COLLECTOR.changed({"weather.estimate": "a guess"}), 30, compute=ONE_WORKER)
    assert study.summary["days"] is None and study.headline.startswith("No campaign of up to two years")
    # 80 % of a lognormal factor of 0.4 lies within 50 % of 1.
    assert stats.norm.cdf(np.log(1.5) / 0.4) - stats.norm.cdf(np.log(0.5) / 0.4) == pytest.approx(0.8, abs=0.01)
    assert 48 < study.dataset["error_pct"].sel(day=365) < 60
    assert len(study.summary["stop_rule"]) == 730 and study.plot("months").axes


def test_the_cost_and_the_chance_of_a_crash_follow_from_quotes_and_a_known_rate():
    to_build = ("envelope", "mesh", "hose", "controls", "winch", "mooring", "turbine", "tank", "permit")
    to_run = ("permit", "crew", "liability", "upkeep", "electricity", "losses")
    quotes = {f"{item}_usd": 1000 for item in to_build} | {f"{item}_usd_per_year": 730 for item in to_run}
    risk = {"mishaps_per_year": 2, "squalls_per_year": 0, "flashes_per_km2_year": 0, "envelope_limit_m_s": 200}
    keys = {"quotes": quotes | {"gas_usd": 0}, "risk": risk, "plant.tether_strength_n": 1e5, "weather.step_h": 24}
    keys |= {"fleet.plants": 3, "weather.mean_wind_m_s": 4}
    study = scenarios.campaign(scenarios.load("practical-pilot", keys), 60, **FEW)
    season = next(row for row in study.summary["by_length"] if row["days"] == 90)
    assert list(season["cost_usd"].values()) == pytest.approx([9000 + 6 * 2 * 90] * 3)
    assert season["crash_chance"] == pytest.approx(1 - np.exp(-2 * 90 / 365), rel=0.02)
    assert "one_plant" in codes(study) and study.scenario.fleet.plants == 1


@pytest.mark.parametrize(("years", "basis"), [(9, "record"), (2, "fitted"), (0.3, "fitted")])
def test_a_long_record_is_flown_and_a_short_one_is_fitted(years, basis):
    scenario = COLLECTOR.changed({"uncertainty.ranges.plant.efficiency_factor": [0.999, 1.001]})
    scenario = scenario.changed({"mesh": vars(scenario.mesh)})  # What is set is certain.
    record = scenario.changed({"weather.years": years, "weather.seed": 5}).load_weather()
    record = record.drop_isel(time=range(40, 60))
    study = scenarios.campaign(scenario, 40, record, **FEW)
    assert study.summary["weather_basis"] == basis
    assert ("missing_months" in codes(study)) == (years < 1)
    assert years > 1 or study.summary["start_month"] <= 4
    on_record = 24 * scenario.simulate(record).summary["water_m3_per_h"]
    assert study.summary["prior_m3_per_day"]["median"] == pytest.approx(on_record, rel=0.15)


def test_a_fixed_net_keeps_its_loss_in_a_fitted_climate():
    record = COLLECTOR.changed({"weather.years": 1}).load_weather()
    record["wind_direction_deg"] = 0 * record["wind_speed_m_s"] + 270
    square, askew = (
        scenarios.campaign(COLLECTOR.changed({"plant.facing_deg": facing}), 40, record, **FEW).summary
        for facing in (270, 330)
    )
    assert askew["p90_m3_per_day"] == pytest.approx(np.cos(np.radians(60)) * square["p90_m3_per_day"], rel=0.1)


def test_a_log_gives_the_yield_with_the_season_allowed_for(plan, kept):
    shape = plan.summary["seasonal_shape"]
    litres = 6 * np.repeat(shape[7:9], [31, 30]) * np.resize([0.5, 1.5], 61)
    so_far = scenarios.campaign(COLLECTOR, 40, telemetry=daily_log(litres), compute=kept).summary["so_far"]
    low, median, high = so_far["long_term_m3_per_day"].values()
    assert (so_far["verdict"], so_far["days"], so_far["days_left"]) == ("done", 61, 0)
    assert so_far["water_m3"] == pytest.approx(litres.sum() / 1000)
    assert median == pytest.approx(0.006, rel=0.02) and 0.7 * median < low < median < high < 1.5 * median


@pytest.mark.parametrize(
    ("litres", "within", "verdict"), [(8, 15, "go_on"), (8, 2, "out_of_reach"), (0.2, 15, "stop"), (0, 40, "stop")]
)
def test_a_log_gets_a_verdict(litres, within, verdict, kept):
    study = scenarios.campaign(COLLECTOR, within, telemetry=daily_log([litres] * 60), compute=kept)
    assert (study.summary["so_far"]["verdict"], study.summary["start_month"]) == (verdict, 8)
    assert "nan" not in study.answer and "none" not in study.answer
    assert "log_in_simulated_climate" in codes(study)


def test_a_gap_in_a_log_is_not_counted_as_dry(kept):
    log = daily_log([5.0] * 31)
    whole, holed = (
        scenarios.campaign(COLLECTOR, telemetry=each, compute=kept) for each in (log, log.drop(range(8, 20)))
    )
    before, after = whole.summary["so_far"], holed.summary["so_far"]
    assert after["long_term_m3_per_day"]["median"] == pytest.approx(before["long_term_m3_per_day"]["median"])
    assert after["error_pct"] > before["error_pct"] and after["least_water_m3"] < before["least_water_m3"]
    assert "log_gaps" in codes(holed) and "log_gaps" not in codes(whole)


def test_the_command_reads_a_flying_plants_log_and_writes_its_report(airhes, tmp_path):
    flow = np.full(240, 50.0)
    flow[100] = 999_999
    time = pd.date_range("2024-02-25 06:00", periods=240, freq="h")
    pd.DataFrame({"time": time, "Flow (L/h)": flow}).to_csv("log.csv", index=False)
    pd.DataFrame({"time": time, "flow": flow}).to_csv("bare.csv", index=False)
    command = (
        "campaign",
        "pilot-sized",
        "--set=weather.step_h=24",
        "--workers=1",
        "--members=4",
        "--out=out",
        "--telemetry",
    )
    summary = airhes(*command, "log.csv", "--json").json
    assert summary["so_far"]["water_m3"] == pytest.approx(239 * 0.05)
    assert (summary["so_far"]["days"], summary["start_month"]) == (10, 2)
    assert "The stop rule" in (tmp_path / "out/report.html").read_text("utf-8")
    assert airhes(*command, "bare.csv").refuses("no unit", "telemetry.units.water")


def test_what_cannot_be_planned_is_refused(airhes):
    assert airhes("campaign", "--within", 0).refuses("--within is 0")
    assert airhes("campaign", "--within", "nan").refuses("within")
    assert airhes("campaign", "--members", 0).refuses("--members is 0")
    assert airhes("campaign", "aerial-turbine").refuses("collects none")
    dry = even_weather(np.resize([3.0, 5, 7], 90), lwc=0, hours=24 * np.arange(90))
    with pytest.raises(scenarios.ScenarioError, match="gives no water"):
        scenarios.campaign(COLLECTOR, weather=dry, **FEW)


def test_a_leap_year_keeps_its_calendar():
    dates = np.array(["2024-02-28", "2024-02-29", "2024-03-01", "2023-03-01", "2024-12-31"], "datetime64[D]")
    assert day_of_year(dates).tolist() == [58, 58, 59, 59, 364]
