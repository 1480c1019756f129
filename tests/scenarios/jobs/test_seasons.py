"""Yearly figures weigh each calendar month as a year does, and missing months are named.

The weather is steady, with cloud in some months and none in the others. A year's water is then the rate in cloud times
the days of those months.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import scenarios
from scenarios.jobs.money import money_of, service_of
from scenarios.jobs.months import months_of
from tests.helpers import QUICK, START, even_weather, only

WET = [5, 6, 7, 8, 9, 10]
WET_DAYS, DRY_DAYS = 184, 181
ONE_WORKER = scenarios.Compute(workers=1)


def times(first, last):
    return pd.date_range(first, last, freq="6h", inclusive="left")


def seasonal(time, wet=WET, blank=None):
    lwc = np.where(time.month.isin(wet), 0.3, 0.0)
    if blank is not None:
        lwc[blank] = np.nan
    return even_weather(np.full(len(time), 5.0), lwc, hours=(time.values - START) / np.timedelta64(1, "h"))


YEAR = times("2021-01-01", "2022-01-01")
LONG = times("2021-05-01", "2022-11-01")
LOST_IN_FOG = YEAR.month.isin(WET) & (YEAR.day > 10)
LOST_IN_DROUGHT = ~YEAR.month.isin(WET) & (YEAR.day > 10)
UNEVEN = {
    "two wet seasons": seasonal(LONG),
    "two dry seasons": seasonal(times("2020-11-01", "2022-05-01")),
    "blank in the fog": seasonal(YEAR, blank=LOST_IN_FOG),
    "no rows in the drought": seasonal(YEAR[~LOST_IN_DROUGHT]),
    "only nights in the fog": seasonal(YEAR, blank=YEAR.month.isin(WET) & (YEAR.hour > 0)),
}


@pytest.fixture(scope="module")
def net():
    return scenarios.load("fog-1", only())


@pytest.fixture(scope="module")
def in_cloud_m3_per_day(net):
    return net.simulate(seasonal(times("2021-06-01", "2021-06-02"))).summary["water_m3"]


@pytest.mark.parametrize("name", UNEVEN)
def test_an_uneven_record_gives_a_years_water_and_money(net, in_cloud_m3_per_day, name):
    result = net.simulate(UNEVEN[name])
    money = money_of(net, result)
    yearly_m3 = WET_DAYS * in_cloud_m3_per_day
    assert result.summary["per_year"]["water_m3"] == approx(yearly_m3)
    assert result.summary["water_m3_per_h"] == approx(yearly_m3 / 8760)
    assert money.water_cost_usd_m3 == approx(money.levelised_usd_per_year / yearly_m3)
    assert money.payback_years == approx(money.total_cost_usd / (yearly_m3 - money.upkeep_usd_per_year))
    assert result.summary["missing_months"] == []
    assert result.months == months_of(net, UNEVEN[name])


def test_totals_stay_those_of_the_record(net, in_cloud_m3_per_day):
    summary = net.simulate(UNEVEN["two wet seasons"]).summary
    assert summary["water_m3"] == approx(2 * WET_DAYS * in_cloud_m3_per_day)
    assert summary["hours"] == 24 * (2 * WET_DAYS + DRY_DAYS)


@pytest.mark.parametrize("name", UNEVEN)
def test_the_tank_bridges_the_whole_dry_season(net, in_cloud_m3_per_day, name):
    demand = in_cloud_m3_per_day / 4
    supply = {"supply.demand_m3_per_day": demand, "supply.tank_m3": 0, "supply.reliability_pct": 100}
    scenario = net.changed(supply)
    result = scenario.simulate(UNEVEN[name])
    service = service_of(scenario, result)
    assert service.tank_needed_m3 == approx(DRY_DAYS * demand, rel=2e-3)
    assert service.share_of_days_served == approx(WET_DAYS / 365)


def test_only_delivered_water_earns(net, in_cloud_m3_per_day):
    """With no tank, a quarter of each wet day's water is drawn. The rest overflows."""
    demand = in_cloud_m3_per_day / 4
    scenario = net.changed({"supply.demand_m3_per_day": demand, "supply.tank_m3": 0, "prices.water_usd_m3": 3})
    money = money_of(scenario, scenario.simulate(seasonal(YEAR)))
    income_usd = 3 * demand * WET_DAYS
    assert money.income_usd_per_year == approx(income_usd)
    assert money.payback_years == approx(money.total_cost_usd / (income_usd - money.upkeep_usd_per_year))
    assert money.delivered_cost_usd_m3 == approx(4 * money.water_cost_usd_m3)


def test_a_few_hours_do_not_stand_for_their_month(net, in_cloud_m3_per_day):
    blank = (YEAR.month == 7) & (YEAR != "2021-07-15")
    summary = net.simulate(seasonal(YEAR, wet=[7], blank=blank)).summary
    assert summary["missing_months"] == [7]
    assert summary["water_m3_per_h"] == approx(in_cloud_m3_per_day / 4 / (8760 - 744 + 6))


def test_a_month_that_rests_on_a_few_days_counts_whole_and_is_named(net, in_cloud_m3_per_day):
    record = seasonal(YEAR, wet=[7], blank=(YEAR.month == 7) & (YEAR.day > 4))
    summary = scenarios.assess(net.changed({"report.bridge": False}), record).summary
    assert summary["per_year"]["water_m3"] == approx(31 * in_cloud_m3_per_day)
    assert any("under a week of July" in note for note in summary["warnings"])


def test_the_bridge_and_the_studies_weigh_the_months(net, in_cloud_m3_per_day):
    record = UNEVEN["two wet seasons"]
    rate = WET_DAYS * in_cloud_m3_per_day / 8760
    bridge = {step["step"]: step["water_m3_per_h"] for step in net.bridge(record)}
    ensemble = scenarios.ensemble(net, 2, record, weather_only=True, compute=ONE_WORKER).summary
    sweep = scenarios.sweep(net, {"prices.water_usd_m3": [1]}, record, compute=ONE_WORKER).summary
    never = {"control.vd_m_s": 4, "control.vm_m_s": None, "control.vs_m_s": None}
    compared = scenarios.compare(net, {"idle": never, "own": {}}, record, compute=ONE_WORKER).summary
    assert bridge["wind_distribution"] == approx(rate)
    assert [ensemble["water_m3_per_h"][level] for level in ("p50", "p90")] == approx([rate, rate])
    assert sweep["cases"][0]["water_m3_per_h"] == approx(rate)
    assert compared["policies"][1]["differences"]["water_m3_per_h"]["mean"] == approx(rate)


def test_an_ensemble_draws_no_year_whose_wet_month_is_blank(net, in_cloud_m3_per_day):
    time = times("2021-01-01", "2024-01-01")
    record = seasonal(time, wet=[2], blank=(time.year == 2022) & (time.month == 2))
    study = scenarios.ensemble(net, 3, record, weather_only=True, compute=ONE_WORKER)
    assert study.dataset["water_m3_per_h"].values == approx(28 * in_cloud_m3_per_day / 8760)


def test_crashes_and_descents_a_year_weigh_the_months():
    """Storms come in the first three days of each wet month, so a record with two wet seasons has twice as many."""
    scenario = scenarios.load("practical-pilot", only("losses") | {"risk.loss_days": 1, "risk.flashes_per_km2_year": 0})

    def figures(time):
        wind = np.where(time.month.isin(WET) & (time.day <= 3), 8.0 + 30 * (time.day == 2), 2.0)
        record = even_weather(wind, hours=(time.values - START) / np.timedelta64(1, "h"))
        return scenario.changed({"plant.tether_strength_n": 3000}).simulate(record)

    year, long = figures(YEAR), figures(LONG)
    assert year.risk.losses_per_year > 1
    assert long.risk.losses_per_year == approx(year.risk.losses_per_year, rel=0.05)
    assert long.summary["per_year"]["descents"] == approx(long.summary["descents"] / 2, abs=1)


@pytest.mark.parametrize(
    "command",
    [
        ("run", *QUICK),
        ("ensemble", "--members", "2", "--workers", "1", "--json"),
        ("compare", "--policy", "scenario", "--workers", "1", "--json"),
        ("sweep", "--vary", "plant.area_m2=40", "--workers", "1", "--json"),
    ],
    ids=lambda command: command[0],
)
def test_every_command_names_the_missing_months(airhes, tmp_path, command):
    time = YEAR[~YEAR.month.isin([6, 7, 8])]
    pd.DataFrame({"time": time, "wind_speed_m_s": 5 + time.hour / 24, "lwc_g_m3": 0.2}).to_csv("site.csv", index=False)
    outcome = airhes(command[0], "fog-1", "--weather", "site.csv", "--set=supply.demand_m3_per_day=0.1", *command[1:])
    [note] = [note for note in outcome.json["warnings"] if "June, July and August are missing" in note]
    assert "A tank cannot be sized" in note
