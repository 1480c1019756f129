import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import scenarios
import sim
from scenarios.definition.default_ranges import as_bought, hardware_ranges, only_prices
from scenarios.jobs.cases import seeds_of
from scenarios.jobs.money import long_run_of
from scenarios.jobs.sensitivity.inputs import COVER, LWC, SHAPE, WIND, climate_ranges
from scenarios.jobs.sensitivity.samples import YEAR, run_sample
from scenarios.jobs.sensitivity.sobol import indices_of, sample_pairs
from tests.helpers import even_weather

WATER = "water_m3_per_h"
COST = "water_cost_usd_m3"
EFFICIENCY = "plant.efficiency_factor"
UPKEEP = "finance.upkeep_pct_per_year"
STEADY = even_weather([8.0] * 4)


def ishigami_values(samples, seed):
    def ishigami(chances):
        x = np.pi * (2 * chances.T - 1)
        return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])

    a, b = sample_pairs(3, samples, seed)
    mixes = [np.where(np.arange(3) == column, b, a) for column in range(3)]
    return np.column_stack([ishigami(each) for each in (a, b, *mixes)])


def ishigami_indices():
    """Its partial variances follow from the moments of sin x and x^4 on (-pi, pi)."""
    of_first = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2
    of_second = 7**2 / 8
    of_first_and_third = 0.1**2 * np.pi**8 * (1 / 18 - 1 / 50)
    variance = of_first + of_second + of_first_and_third
    first = np.array([of_first, of_second, 0]) / variance
    return first, first + np.array([1, 0, 1]) * of_first_and_third / variance


def with_ranges(ranges, without=(COVER, WIND, SHAPE), **more):
    """The ideal pilot, whose water is in proportion to its efficiency and to the cloud's water."""
    table = ranges | dict.fromkeys(without, "none")
    return scenarios.load("pilot-3", {f"uncertainty.ranges.{key}": each for key, each in table.items()} | more).ideal()


def by_key(study, figure):
    return {each["key"]: each for each in study.summary["indices"][figure]}


def test_the_indices_are_those_of_the_ishigami_function():
    first, total = ishigami_indices()
    found = indices_of(ishigami_values(2048, seed=1), seed=1)
    assert found.first == approx(first, abs=0.02) and found.total == approx(total, abs=0.02)
    assert all((found.first_low <= first) & (first < found.first_high))
    assert all((found.total_low < total) & (total < found.total_high))
    assert max(found.total_high - found.total_low) < 0.15


def test_any_number_of_samples_gives_the_estimators_of_saltelli_and_jansen():
    values = ishigami_values(64, seed=2)[:41]
    centred = values - values[:, :2].mean()
    a, b, mixes = centred[:, :1], centred[:, 1:2], centred[:, 2:]
    found = indices_of(values, seed=1)
    first = np.mean(b * (mixes - a), axis=0) / values[:, :2].var()
    total = np.mean((a - mixes) ** 2, axis=0) / 2 / values[:, :2].var()
    assert found.total == approx(total) and found.first == approx(first.clip(0, total))


def test_the_indices_of_a_plant_in_steady_weather_are_those_of_a_product():
    uniform = {"low": 0.5, "high": 1.5, "distribution": "uniform"}
    study = scenarios.sensitivity(with_ranges({EFFICIENCY: uniform, UPKEEP: [1, 9]}), STEADY, samples=64)
    log_factor = stats.triang(0.5, -np.log(2), 2 * np.log(2))
    of_lwc = log_factor.expect(lambda x: np.exp(2 * x)) / log_factor.expect(np.exp) ** 2 - 1
    of_efficiency = 1 / 12
    together = of_lwc * of_efficiency
    variance = of_lwc + of_efficiency + together

    water = by_key(study, WATER)
    for key, alone in {LWC: of_lwc, EFFICIENCY: of_efficiency}.items():
        assert water[key]["first"] == approx(alone / variance, abs=0.08)
        assert water[key]["total"] == approx((alone + together) / variance, abs=0.08)
        assert water[key]["total_low"] < (alone + together) / variance < water[key]["total_high"]
    assert set(water[UPKEEP].values()) == {UPKEEP, 0} and by_key(study, COST)[UPKEEP]["total_low"] > 0
    assert study.dataset["total"].sel(figure=WATER, key=LWC) == water[LWC]["total"]
    assert len(study.plot("indices").axes) == 2


def test_a_price_takes_no_simulation_and_gives_the_long_run_cost_of_a_run_of_its_own(monkeypatch):
    scenario = scenarios.load("practical-pilot", {"weather.years": 0.1, "risk.mishaps_per_year": 50})
    scenario = scenario.changed(as_bought(scenario))
    prices = {key: each.spread for key, each in hardware_ranges(scenario).items() if only_prices(key)}
    first = {key: each.low for key, each in prices.items()} | {"finance.discount_rate_pct": 2, YEAR: 3}
    second = {key: each.high for key, each in prices.items()} | {"finance.discount_rate_pct": 9, YEAR: 3}
    runs = []
    run = sim.Simulation.run
    monkeypatch.setattr(sim.Simulation, "run", lambda *given, **named: runs.append(1) or run(*given, **named))
    found = run_sample(None, scenario, [], first, second)
    assert len(prices) > 10 and len(runs) == 3  # At the two draws, and for the year.
    assert len(set(found[WATER])) == 1

    year = first.pop(YEAR)
    for key, cost in zip(first, found[COST][2:], strict=False):
        plant = scenario.changed(first | {key: second[key]} | seeds_of(scenario, year))
        record = plant.load_weather()
        result = plant.simulate(record)
        assert result.risk.losses and cost == approx(long_run_of(plant, result, record).water_cost_usd_m3)


def test_the_climates_ranges_are_the_stated_ones_as_far_as_the_weather_allows():
    def ends(scenario, record=None):
        return {key: (each.spread.low, each.spread.high) for key, each in climate_ranges(scenario, record).items()}

    keys = {LWC: 0.2, COVER: 60, WIND: 5, "weather.cloud_seasonal_pct": 20, "weather.cloud_daily_pct": 10}
    scenario = scenarios.load("pilot-3", keys)
    assert ends(scenario) == {LWC: (0.1, 0.4), COVER: (45, 70), WIND: (4, 6), SHAPE: (1.6, 2.8)}
    assert list(ends(scenarios.load("solar-balloon"))) == [COVER, WIND, SHAPE]
    assert ends(scenario.changed({SHAPE: 3.5}))[SHAPE] == (1.6, 3.5)
    assert ends(scenario, even_weather([8.0] * 10, [0.3] * 9 + [0]))[COVER] == approx((0.75, 1 / 0.9))


def test_runs_that_differ_in_an_input_with_no_effect_meet_the_same_weather_and_failures():
    keys = {"weather.years": 0.05, "uncertainty.ranges.weather.temperature_peak_day": [1, 300]}
    scenario = scenarios.load("pilot-3", keys)
    summary = scenarios.sensitivity(scenario, samples=8).summary
    *climate, last = summary["indices"][WATER]
    assert (last["key"], last["total_high"]) == ("weather.temperature_peak_day", 0)
    assert {each["key"] for each in climate if each["total"]} == {LWC, COVER, WIND, SHAPE}
    assert summary["year_to_year"][WATER]["total"] > 0


@pytest.mark.parametrize(("highest_m", "has_indices"), [(2100, True), (3000, False)])
def test_failed_samples_are_counted_and_told(highest_m, has_indices):
    height = {"low": 1000, "high": highest_m, "distribution": "uniform"}
    scenario = with_ranges({"control.height_m": height}, **{"plant.tether_length_m": 2000})
    study = scenarios.sensitivity(scenario, STEADY, samples=16)
    failed = len(study.summary["failed"])
    assert failed and study.summary["samples_used"][WATER] == 16 - failed
    assert any(note.startswith(f"{failed} of the 16 samples failed") for note in study.cautions)
    assert bool(study.summary["indices"][WATER]) == has_indices == ("too few" not in study.answer)


def test_a_plant_that_gives_nothing_counts_for_the_water_and_is_told_for_the_cost():
    scenario = with_ranges({EFFICIENCY: [0.9, 1.1]}, (COVER, SHAPE), **{"control.vd_m_s": 9})
    study = scenarios.sensitivity(scenario, STEADY, samples=16)
    assert study.summary["samples_used"][COST] < study.summary["samples_used"][WATER] == 16
    assert any("gives no water" in note for note in study.cautions)


def test_an_input_that_matters_only_in_rare_draws_is_told(monkeypatch):
    def rare_windfall(_shared, _scenario, _years, first, second):
        draws = [first, second, *(first | {key: second[key]} for key in first)]
        values = [draw[LWC] + 3 * (draw[EFFICIENCY] > 1 - 1 / 64) for draw in draws]
        return {WATER: values, COST: [draw[LWC] for draw in draws]}

    monkeypatch.setattr("scenarios.jobs.sensitivity.sensitivity.run_sample", rare_windfall)
    scenario = with_ranges({EFFICIENCY: {"low": 0, "high": 1, "distribution": "uniform"}})
    told = [note for note in scenarios.sensitivity(scenario, STEADY, samples=64).cautions if "few extreme" in note]
    assert len(told) == 1 and "the water" in told[0] and EFFICIENCY in told[0]


def test_correlations_are_not_dropped_in_silence():
    ranges = {EFFICIENCY: [0.8, 1.2], UPKEEP: [1, 9]}
    scenario = with_ranges(ranges, **{"uncertainty.correlations": [[*ranges, 0.8]]})
    assert any("correlation of 0.80" in note for note in scenarios.sensitivity(scenario, STEADY, samples=8).cautions)


def test_more_samples_go_on_from_the_checkpoint_and_give_the_same_as_a_new_study(airhes):
    command = ["sensitivity", "pilot-3", "--ideal", "--set", "weather.years=0.01", "--json"]
    command += [f"--set={EFFICIENCY}=1"]
    command += [f"--set=uncertainty.ranges.{key}=none" for key in (COVER, WIND, SHAPE)]
    airhes(*command, "--samples", 8, "--out", "study")
    resumed = json.loads(airhes(*command, "--samples", 16, "--out", "study").out)
    assert resumed["resumed_cases"] == 8
    assert resumed["indices"] == json.loads(airhes(*command, "--samples", 16).out)["indices"]
    refused = airhes(*command, "--samples", 100)
    assert refused.code == 2 and "power of two" in refused.err
