"""The nets and the tank, the command, and what it hands on to `run` and `plan`."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import scenarios
from tests.helpers import QUICK

from .made_up import catch_l_m2, season, site, true_mean


def share_served(water_m3, demand_m3, tank_m3):
    """By a plain loop, on the second pass through the days."""
    level_m3 = 0
    served = []
    for gained_m3 in [*water_m3, *water_m3]:
        level_m3 += gained_m3 - demand_m3
        served.append(level_m3 >= -1e-9)
        level_m3 = min(max(level_m3, 0), tank_m3)
    return np.mean(served[len(water_m3) :])


@pytest.fixture
def files(airhes):
    site().to_csv("site.csv")
    season().to_csv("log.csv")
    return "--measured", "log.csv", "--weather", "site.csv"


def test_the_design_serves_a_dry_year_and_run_takes_it(airhes, files):
    summary = airhes("nets", *files, "--people", 300, "--set=supply.pipe_length_m=2000", "--json", "--out", "out").json
    area_m2 = summary["nets"] * summary["net_area_m2"]
    assert summary["demand_m3_per_day"] == 6
    assert 6000 / area_m2 <= summary["p90_l_m2_day"] < summary["yield_l_m2_day"]["low"]

    daily_l_m2 = catch_l_m2(site()).resample("D").sum()
    dry_l_m2 = daily_l_m2 * summary["p90_l_m2_day"] / daily_l_m2.groupby(daily_l_m2.index.year).transform("mean")
    assert share_served(dry_l_m2 * area_m2 / 1000, 6, summary["tank_m3"]) >= 0.95
    assert share_served(dry_l_m2 * area_m2 / 1000, 6, 0.8 * summary["tank_m3"]) < 0.95

    run = airhes("run", "out/scenario.toml", *QUICK).json
    assert 24_000 * run["water_m3_per_h"] / area_m2 == pytest.approx(true_mean(site()), rel=0.03)
    assert run["supply"]["share_of_days_served"] >= 0.95
    assert run["money"]["capital_usd_by_item"] == pytest.approx(summary["capital_usd_by_item"])
    assert run["money"]["delivered_cost_usd_m3"] == pytest.approx(summary["delivered_cost_usd_m3"], rel=0.02)
    report = Path("out/report.html").read_text("utf-8")
    for heading in ("The months", "Measured against predicted", "The catch by direction", "The tank"):
        assert heading in report


def test_a_limit_on_the_tank_takes_more_nets_at_a_higher_cost():
    free, limited = (
        scenarios.nets(scenarios.load("fog-net", keys), measured=season().to_frame(), demand=6).summary
        for keys in ({}, {"nets.largest_tank_m3": 15})
    )
    assert limited["tank_m3"] <= 15 < free["tank_m3"]
    assert limited["nets"] > free["nets"]
    assert limited["levelised_usd_per_year"] > free["levelised_usd_per_year"]


def test_readings_alone_give_a_scenario_with_their_yield():
    study = scenarios.nets(scenarios.load("standard-collector"), measured=season().to_frame(), demand=2)
    water_l_day = 24_000 * study.scenario.simulate().summary["water_m3_per_h"]
    assert study.summary["net_area_m2"] == 40
    assert water_l_day / study.scenario.plant.area_m2 == pytest.approx(8 * season().mean(), rel=0.03)


def test_with_no_readings_the_range_is_wide_and_the_answer_says_how_to_measure(airhes, files):
    summary = airhes("nets", *files[2:], "--json").json
    assert summary["basis"] == "estimated"
    assert summary["yield_l_m2_day"]["high"] > 2.5 * summary["yield_l_m2_day"]["low"]
    assert summary["next_steps"][0]["code"] == "measure"
    assert "nets" not in summary


def test_a_collector_that_caught_nothing_gives_no_design(airhes):
    (0 * season()).to_csv("log.csv")
    summary = airhes("nets", "--measured", "log.csv", "--demand", 3, "--json", "--out", "out").json
    assert (summary["yield_l_m2_day"]["median"], summary["nets"]) == (0, None)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--demand 3 --people 100", "not both"),
        ("--people 0", "above 0"),
        ("--demand 3 --set quotes.tank_usd=900", "costs.tank_usd_m3"),
        ("solar-balloon", "collects water"),
    ],
)
def test_mistakes_are_named(airhes, flags, words):
    assert airhes("nets", *flags.split(), "--json").refuses(words)


def test_a_plan_takes_the_nets_that_the_readings_give(airhes, files):
    nets = airhes("nets", *files, "--demand", 6, "--json").json
    quick = "--set=plan={draws = 40, effort = 0.1, least_yield_l_m2_day = 1000}"
    rivals = "--set=alternatives={truck_usd_m3 = 30, desalination = false}"
    plan = airhes("plan", *files, "--demand", 6, quick, rivals, "--json", "--out", "out")
    option = next(each for each in plan.json["options"] if each["name"] == "ground-net")
    cost = option["delivered_cost_usd_m3"]
    assert plan.json["best"] == "ground-net"
    assert (option["design"]["plant.area_m2"], option["tank_m3"]) == (40 * nets["nets"], nets["tank_m3"])
    assert cost["at_defaults"] == pytest.approx(nets["delivered_cost_usd_m3"], rel=0.02)
    assert cost["low"] < cost["at_defaults"] < cost["high"]
    assert "measured against predicted" in Path("out/report.html").read_text("utf-8")
    assert scenarios.load("out/nets.toml").supply.tank_m3 == nets["tank_m3"]


def test_the_weather_of_a_place_on_a_hill_is_kept_for_the_run(airhes, feed):
    feed.now = lambda: datetime(2023, 2, 1, tzinfo=UTC)
    season().shift(730, "D").to_csv("log.csv")
    place = "--at", "Iquique, Chile", "--hill", 700, "--set=weather.start=2022-06", "--set=weather.end=2022-07"
    summary = airhes("nets", "--measured", "log.csv", *place, "--people", 300, "--json", "--out", "out").json
    run = airhes("run", "out/scenario.toml", *QUICK).json
    yield_l_m2_day = 24_000 * run["water_m3_per_h"] / (summary["nets"] * summary["net_area_m2"])
    assert yield_l_m2_day == pytest.approx(summary["yield_l_m2_day"]["median"], rel=0.05)
