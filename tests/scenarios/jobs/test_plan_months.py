"""A plan and a search on records that are no whole years."""

import numpy as np
import pandas as pd
from pytest import approx

import scenarios
from scenarios.jobs.plan.site import Site, climate_at
from scenarios.jobs.plan.trials import yearly_flows
from scenarios.jobs.search.optimize import _stretches
from tests.helpers import even_weather

from .test_plan import ALONE, options_of

#: Nets alone, which are quick to design: the weather is that of the ground.
NETS = {"plant.hardware": "practical", "plan.draws": 20, "plan.effort": 0.1, "effects.outages": False}
#: From January to March there is no fog.
WET_SHARE = 275 / 365


def seasons(first, last, without=None, step="24h"):
    time = pd.date_range(first, last, freq=step)
    if without:
        time = time[(time < without[0]) | (time >= without[1])]
    return even_weather([6.0] * len(time), 0.3 * (time.month > 3), heights=(4,)).assign_coords(time=time.values)


def planned(record):
    return scenarios.plan(scenarios.load("fog-4", NETS), record, demand=10, compute=ALONE)


def test_two_wet_seasons_and_one_dry_count_as_a_year():
    record = seasons("2021-04-01", "2022-12-31")
    assert Site(scenarios.load("fog-4"), record).yield_at(4) == approx(0.2 * 86.4 * 6 * 0.3 * WET_SHARE)
    assert climate_at(record, 4)["design.cloud_cover_pct"] == approx(100 * WET_SHARE, abs=0.1)


def test_a_gap_over_one_dry_season_changes_neither_tank_nor_cost():
    whole = options_of(planned(seasons("2021-01-01", "2021-12-31")).summary)["ground-net"]
    study = planned(seasons("2021-01-01", "2022-12-31", without=("2022-01-01", "2022-04-01")))
    nets = options_of(study.summary)["ground-net"]
    # Of the 90 dry days, 5 % of a year may go unserved.
    assert nets["tank_m3"] == approx(10 * (90 - 18), rel=0.05)
    assert nets["delivered_cost_usd_m3"] == approx(whole["delivered_cost_usd_m3"], rel=0.03)
    assert study.summary["missing_months"] == []
    assert "cannot be sized" not in study.headline


def test_a_dry_season_that_is_missing_is_named_beside_the_tank():
    study = planned(seasons("2021-01-01", "2021-12-31", without=("2021-01-02", "2021-04-01")))
    assert study.summary["missing_months"] == [1, 2, 3]
    assert "January, February and March, without which the tank cannot be sized" in study.headline
    assert any("January, February and March are missing" in note for note in study.summary["warnings"])
    assert "m3 or more" in " ".join(study.table.rows[1])


def test_a_year_without_its_dry_season_is_not_drawn_as_a_wet_year():
    record = seasons("2021-01-01", "2023-12-31", without=("2022-01-10", "2022-04-01"))
    net = scenarios.load("fog-4").ideal()
    in_fog = net.simulate(seasons("2021-05-01", "2021-05-20")).figures.water_m3_per_h
    assert yearly_flows(net.simulate(record)) == approx([WET_SHARE * in_fog] * 2)


def test_a_search_scores_a_year_and_names_the_months_that_it_lacks():
    scenario = scenarios.load("fog-4", {"optimize.generations": 1, "optimize.fix": ["control"]}).ideal()
    in_fog = scenario.simulate(seasons("2021-05-01", "2021-05-20")).figures.water_m3_per_h
    uneven = scenarios.optimize(scenario, seasons("2021-04-01", "2022-12-31"), simulate=True, compute=ALONE)
    assert uneven.summary["scores"]["before"]["water_m3_per_h"] == approx(WET_SHARE * in_fog)
    short = scenarios.optimize(scenario, seasons("2021-04-01", "2021-12-31"), simulate=True, compute=ALONE)
    assert short.summary["missing_months"] == [1, 2, 3]
    assert "January, February and March" in short.answer


def test_the_stretches_of_a_long_record_hold_every_month_alike():
    months = _stretches(seasons("2021-04-01", "2024-12-31", step="1h"))["time"].dt.month
    assert np.bincount(months)[1:].tolist() == [730] * 12
