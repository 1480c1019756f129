"""Fleets, crews, processes and the policies that react, as the studies and the report show them."""

import pandas as pd
import pytest

import scenarios
import sim
from scenarios.jobs.standard_policies import standard_policies
from tests.helpers import even_weather, only

ALONE = scenarios.Compute(workers=1)
BRIEF = {"weather.years": 0.15, "report.bridge": False, "report.findings": False}
#: Failures keep one team busy.
BUSY = {"weather.years": 0.15, "fleet.plants": 4, "crew.teams": 1, "outages.mtbf_h": 100, "effects.losses": False}


def test_a_sweep_over_teams_and_plants_pays_for_each():
    scenario = scenarios.load("practical-pilot", BRIEF | only() | {"quotes.crew_usd_per_year": 5000})
    dataset = scenarios.sweep(scenario, {"fleet.plants": [2, 4], "crew.teams": [1, 2]}, compute=ALONE).dataset
    assert dataset["levelised_usd_per_year"].diff("crew.teams").values == pytest.approx(5000)
    of_two, of_four = dataset["water_m3_per_h"].values
    assert of_four == pytest.approx(2 * of_two)
    of_two, of_four = dataset["share_of_closed_form"].values
    assert of_four == pytest.approx(of_two)


def test_an_ensemble_of_a_fleet_has_the_water_of_all_its_plants():
    scenario = scenarios.load("pilot-sized", only() | {"weather.step_h": 24})
    one, three = (
        scenarios.ensemble(scenario.changed({"fleet.plants": plants}), 2, compute=ALONE).dataset for plants in (1, 3)
    )
    assert three["water_m3_per_h"].values == pytest.approx(3 * one["water_m3_per_h"].values)
    assert three["water_cost_usd_m3"].values == pytest.approx(one["water_cost_usd_m3"].values)


def test_a_busy_crew_is_a_finding_whose_change_can_be_run(tmp_path):
    scenario = scenarios.load("practical-pilot", BUSY)
    assessment = scenarios.assess(scenario)
    summary = assessment.summary
    change = next(each["change"] for each in summary["findings"] if each["topic"] == "crew_wait")
    assert change["overrides"]["crew.teams"] > 1
    assert "more a year" in change["message"]
    changed = scenario.changed(change["overrides"]).simulate().summary
    assert change["water_m3_per_h"] == changed["water_m3_per_h"] > summary["water_m3_per_h"]
    assert summary["cost_bridge"][-1]["water_cost_usd_m3"] == pytest.approx(summary["money"]["water_cost_usd_m3"])

    folder = assessment.save(tmp_path / "fleet")
    assert set(pd.read_csv(folder / "events.csv")["plant"]) == {1, 2, 3, 4}
    assert "Each plant" in (folder / "report.html").read_text("utf-8")


def test_advice_to_follow_the_cloud_says_what_it_needs_and_what_seeking_gives():
    scenario = scenarios.load("practical-pilot", only() | {"weather.years": 0.2})
    summary = scenarios.assess(scenario).summary
    seeking = scenario.changed({"control.policy": "cloud-seeking"}).simulate().summary
    assert "perfect sounding; cloud-seeking" in summary["cloud_following"]["message"]
    assert summary["cloud_seeking"]["gain"] == pytest.approx(seeking["water_m3_per_h"] / summary["water_m3_per_h"])


def test_a_short_shift_is_a_finding_for_one_plant():
    keys = only("outages") | {"weather.years": 0.3, "crew.shift": [23, 1], "outages.mtbf_h": 300}
    findings = scenarios.assess(scenarios.load("pilot-sized", keys)).summary["findings"]
    change = next(each["change"] for each in findings if each["topic"] == "crew_wait")
    assert change["overrides"] == {"crew.shift": [21, 3]}


def test_the_cause_of_a_process_stays_the_users_text(tmp_path):
    cause = "=bird_watch $x^$ <b>é"

    def watch(env, plant):
        yield env.timeout(10 * sim.HOUR)
        with plant.grounded(cause):
            yield env.timeout(10 * sim.HOUR)

    scenario = scenarios.load("pilot-sized", only() | {"report.findings": False})
    assessment = scenarios.assess(scenario, even_weather([8.0] * 40), processes=[watch])
    *_, before, after = assessment.summary["bridge"]
    assert after == {"step": "processes", "water_m3_per_h": pytest.approx(0.75 * before["water_m3_per_h"])}
    assert [label.get_text() for label in assessment.plot("downtime").axes[0].get_yticklabels()] == [cause]
    folder = assessment.save(tmp_path / "run")
    assert f"'{cause}" in set(pd.read_csv(folder / "events.csv")["cause"])
    assert "<b>é" not in (folder / "report.html").read_text("utf-8")


def test_on_demand_is_compared_only_where_there_is_a_demand():
    scenario = scenarios.load("practical-pilot")
    assert "cloud-seeking" in standard_policies(scenario)
    assert "on-demand" not in standard_policies(scenario)
    assert "on-demand" in standard_policies(scenario.changed({"supply.demand_m3_per_day": 1}))
    with pytest.raises(scenarios.ScenarioError, match="demand_m3_per_day"):
        scenarios.compare(scenario, ["threshold", "on-demand"])


def test_compare_judges_by_delivery_and_gives_every_policy_a_full_tank():
    """The cloud is gone for good after five days, so all that is drawn after that comes from the tank."""
    keys = {"supply.demand_m3_per_day": 0.1, "supply.tank_m3": 1.0}
    scenario = scenarios.load("practical-pilot", BRIEF | only() | keys)
    record = even_weather([7.0] * 24 * 30, [0.3] * 24 * 5 + [0.0] * 24 * 25)
    study = scenarios.compare(scenario, ["threshold", "on-demand"], record, compute=ALONE)
    always, on_demand = study.summary["policies"]
    assert study.summary["judged_by"] == "delivered_cost_usd_m3"
    assert always["delivered_m3_per_day"] == pytest.approx((5 * 0.1 + 1.0) / 30)
    assert on_demand["delivered_m3_per_day"] == pytest.approx((on_demand["water_m3"] + 1.0) / 30, rel=0.1)
    assert on_demand["water_m3"] < always["water_m3"] / 5
    assert any("starts full" in each for each in study.summary["warnings"])
