"""What a run tells beside its figures: the price of a slow replacement, the best change, and the payback."""

import re

import numpy as np
import pytest
from pytest import approx

import scenarios
from scenarios.jobs.money import long_run_of, money_of
from scenarios.jobs.run.assess import assess
from scenarios.views.run import page, tables, text
from tests.helpers import even_weather, only

MISHAPS_ALONE = {"risk.flashes_per_km2_year": 0, "risk.squalls_per_year": 0, "costs.upkeep_usd_m3": 0} | only("losses")
BRIEF = {"report.bridge": False, "report.findings": False}
YEAR = even_weather(np.full(365, 4.0), hours=24 * np.arange(365))


@pytest.mark.parametrize(("mishaps", "seed"), [(0.1, 1), (2, 2), (2, 3)])
def test_a_slower_replacement_never_makes_water_cheaper(mishaps, seed):
    """Mishaps are a renewal process, so the long run's cost is (fixed (1 + r d) + r x price) / water."""
    base = scenarios.load("practical-pilot", MISHAPS_ALONE | {"risk.mishaps_per_year": mishaps, "outages.seed": seed})
    safe = base.changed({"effects.losses": False})
    unbroken = safe.simulate(YEAR)
    money = money_of(safe, unbroken)
    price_usd = sum(money.capital_usd_by_item[name] for name in ("envelope", "mesh", "hose", "controls", "gas"))
    costs = []
    for days in (10, 45, 180, 1000):
        scenario = base.changed({"risk.loss_days": days})
        result = scenario.simulate(YEAR)
        costs.append(money_of(scenario, result).water_cost_usd_m3)
        for_a_years_water_usd = money.levelised_usd_per_year * (1 + mishaps * days / 365) + mishaps * price_usd
        expected = for_a_years_water_usd / unbroken.summary["water_m3"]
        assert long_run_of(scenario, result, YEAR).water_cost_usd_m3 == approx(expected, rel=0.01)
    assert costs == sorted(costs)


def moving_cloud(other_height_lwc):
    """The cloud lies at 900 m and at 500 m on alternate days."""
    is_high = np.arange(240) // 24 % 2 == 0
    lwc = np.column_stack([0 * is_high, other_height_lwc * ~is_high, 0.3 * is_high, 0 * is_high])
    return even_weather(np.full(240, 6.0), lwc, heights=(10, 500, 900, 3000))


def test_cloud_following_is_named_where_it_beats_the_other_remedies():
    scenario = scenarios.load("coastal-desert", only() | {"design.lwc_g_m3": 0.1})
    run = assess(scenario, moving_cloud(0.3))
    change = text.summary(run)["cloud_following"]
    assert change["overrides"] == {"control.policy": "cloud-following"}
    assert change["gain"] == approx(2, rel=0.1)
    assert "cloud-following" in text.answer(run)
    assert "cloud-following" not in text.answer(assess(scenario, moving_cloud(0.0)))


def test_cloud_following_joins_the_findings_though_no_loss_leads_to_it():
    """A harp catches half as much again as the plant's own mesh. Following the cloud doubles the water."""
    scenario = scenarios.load("practical-pilot", only("real_mesh") | {"design.lwc_g_m3": 0.1})
    changes = [each["change"]["overrides"] for each in text.summary(assess(scenario, moving_cloud(0.3)))["findings"]]
    assert changes == [{"plant.collector": "harp"}, {"control.policy": "cloud-following"}]


def test_the_answer_gives_the_payback_where_there_is_one():
    scenario = scenarios.load("fog-1", only() | BRIEF | {"finance.upkeep_pct_per_year": 0})
    yearly_m3 = scenario.simulate(YEAR).summary["water_m3"]
    price = scenario.closed_form()["total_cost_usd"] / 4 / yearly_m3
    assert "pays back in 4 years" in text.answer(assess(scenario.changed({"prices.water_usd_m3": price}), YEAR))


@pytest.mark.parametrize(("wind", "lwc"), [(5.0, 0.0), (60.0, 0.3)], ids=["no cloud", "never flies"])
def test_no_sentence_is_built_round_a_missing_figure(wind, lwc):
    scenario = scenarios.load("practical-pilot", BRIEF | {"supply.demand_m3_per_day": 1})
    record = even_weather(np.full(96, wind), lwc)
    run = assess(scenario, record)
    made = tables.main_figures(run), tables.essentials(run), tables.sizes_table(run), tables.money_table(run)
    shown = [text.answer(run), *map(" ".join, page.page(run, []).tiles)]
    shown += [" ".join(row) for table in made for row in table.rows]
    study = scenarios.ensemble(scenario, 2, record, weather_only=True, compute=scenarios.Compute(workers=1))
    assert not re.findall(r".{0,30}\b(?:none|nan|inf)\b.{0,30}", " | ".join([*shown, study.answer]))
