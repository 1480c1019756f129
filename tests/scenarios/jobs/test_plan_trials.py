"""A plan's trials do no work twice, and those for ratios take half of a long sample."""

import pytest

import scenarios
from scenarios.jobs.plan import trials
from scenarios.jobs.plan.layouts import FLYING
from scenarios.jobs.plan.search import first_point
from scenarios.jobs.plan.site import halved

from .test_plan import deck
from .test_plan_months import seasons


def test_trials_share_a_run_only_if_they_share_the_design_and_the_weather(monkeypatch):
    runs = []
    run = trials.run_without_crashes
    monkeypatch.setattr(trials, "run_without_crashes", lambda *given: runs.append(given) or run(*given))
    scenario = scenarios.load("practical-pilot", {"supply.demand_m3_per_day": 5})
    record = deck()
    point = first_point(scenario, FLYING, 700, 10, surplus=1.2)

    first = trials.try_point(record, scenario, "airhes", point)
    ample = trials.try_point(record, scenario, "airhes", point | {"surplus": 2.4})
    assert len(runs) == 1
    assert ample["scale"] == pytest.approx(2 * first["scale"])
    assert trials.try_point(deck(), scenario, "airhes", point | {"surplus": 2.4}) == ample

    drier = trials.try_point(record, scenario, "airhes", point, water=0.5)
    poorer = trials.try_point(record, scenario.changed({"plant.efficiency_factor": 0.5}), "airhes", point)
    assert len(runs) == 4
    assert max(drier["water_m3"], poorer["water_m3"]) < 0.7 * first["water_m3"]


def test_a_long_sample_is_halved_by_whole_years():
    time = halved(seasons("2021-01-01", "2024-12-30")).indexes["time"]
    assert time.year.value_counts().to_dict() == {2022: 365, 2024: 365}


@pytest.mark.parametrize("last", ["2023-12-31", "2024-02-01"])
def test_a_short_sample_stays_whole(last):
    sample = seasons("2021-01-01", last)
    assert halved(sample) is sample


def test_a_sample_stays_whole_if_its_half_would_lack_a_month():
    sample = seasons("2021-01-01", "2024-12-30")
    time = sample.indexes["time"]
    sample = sample.isel(time=(time.month != 7) | (time.year == 2021))
    assert halved(sample) is sample
