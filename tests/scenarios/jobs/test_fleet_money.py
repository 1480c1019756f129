"""A fleet pays for each plant, for one tank and for its teams; and what cannot take a fleet says so."""

import pytest

import scenarios
from scenarios.jobs.money import money_of

SHORT = {"weather.years": 0.1, "report.bridge": False, "report.findings": False}
#: Without chance, every plant of a fleet does the same.
ALIKE = SHORT | {"effects.outages": False, "effects.uptime": False, "effects.losses": False}


def summary_of(preset, keys):
    return scenarios.assess(scenarios.load(preset, keys)).summary


@pytest.mark.parametrize("preset", ["pilot-sized", "aerial-turbine", "solar-balloon"])
def test_three_of_the_papers_plants_cost_and_give_three_times_as_much(preset):
    one = summary_of(preset, ALIKE)
    three = summary_of(preset, ALIKE | {"fleet.plants": 3})
    for name in ("total_cost_usd", "levelised_usd_per_year", "income_usd_per_year"):
        assert three["money"][name] == pytest.approx(3 * one["money"][name])
    closed_form = next(name for name in one if name.startswith("closed_form"))
    assert three[closed_form] == pytest.approx(3 * one[closed_form])
    if preset == "aerial-turbine":
        assert three["capacity_factor"] == pytest.approx(one["capacity_factor"])
        assert three["on_towers"]["gain_aloft"] == pytest.approx(one["on_towers"]["gain_aloft"])
    if preset == "solar-balloon":
        assert three["sun"] == pytest.approx(one["sun"])


@pytest.mark.parametrize(("teams", "paid"), [(None, 3), (3, 3), (5, 5)])
def test_a_fleet_has_one_tank_and_pays_each_team(teams, paid):
    keys = ALIKE | {"supply.tank_m3": 50, "quotes.crew_usd_per_year": 7000, "quotes.winch_usd": 9000}
    one = summary_of("practical-pilot", keys)["money"]
    fleet = summary_of("practical-pilot", keys | {"fleet.plants": 3, "crew.teams": teams})["money"]
    expected = {name: 3 * usd for name, usd in one["usd_per_year_by_item"].items()}
    expected["crew"] = paid * 7000
    expected["tank"] /= 3
    expected["upkeep"] -= 2 * 0.03 * one["capital_usd_by_item"]["tank"]
    assert fleet["usd_per_year_by_item"] == pytest.approx(expected)
    assert fleet["capital_usd_by_item"]["winch"] == pytest.approx(27_000)


def test_crashes_are_summed_and_each_grounds_only_its_own_plant():
    keys = SHORT | {"effects.outages": False, "effects.uptime": False, "quotes.tank_usd": 0}
    one = summary_of("practical-pilot", keys)
    four = summary_of("practical-pilot", keys | {"fleet.plants": 4})
    assert four["risk"]["losses"] == 0
    crashes_usd = one["money"]["usd_per_year_by_item"]["losses"]
    assert four["money"]["usd_per_year_by_item"]["losses"] == pytest.approx(4 * crashes_usd)
    assert four["long_run"] == pytest.approx(one["long_run"])


def test_on_demand_delivers_from_the_full_tank_that_its_run_started_with():
    keys = {"control.policy": "on-demand", "supply.demand_m3_per_day": 0.5, "supply.tank_m3": 60}
    scenario = scenarios.load("practical-pilot", ALIKE | keys)
    summary = scenarios.assess(scenario).summary
    money = money_of(scenario, scenario.simulate())
    assert summary["supply"]["share_of_days_served"] == 1
    assert money.levelised_usd_per_year / money.delivered_cost_usd_m3 == pytest.approx(0.5 * 365, rel=0.02)


@pytest.mark.parametrize("preset", ["practical-pilot", "aerial-turbine"])
def test_on_demand_with_no_demand_is_refused_at_load(preset):
    with pytest.raises(scenarios.ScenarioError, match="on-demand"):
        scenarios.load(preset, {"control.policy": "on-demand"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fleet.plants": 2}, "fleet.plants"),
        ({"control.policy": "on-demand", "supply.demand_m3_per_day": 1}, "no log tells"),
    ],
)
def test_the_twin_refuses_a_fleet_and_a_policy_that_reacts(keys, words, tmp_path):
    scenario = scenarios.load("pilot-sized", keys)
    log = tmp_path / "log.csv"
    log.write_text("time,water (m3/h)\n2001-01-01 00:00,0.1\n2001-01-01 01:00,0.1\n")
    for job in (scenarios.calibrate, scenarios.monitor):
        with pytest.raises(scenarios.ScenarioError, match=words):
            job(scenario, log)
    with pytest.raises(scenarios.ScenarioError, match=words):
        scenarios.forecast(scenario)


def test_the_twin_says_that_a_crew_does_not_act_and_it_does_not():
    scenario = scenarios.load("pilot-sized", {"weather.mean_wind_m_s": 14})
    free = scenarios.forecast(scenario, runs=4).summary
    limited = scenarios.forecast(scenario.changed({"crew.shift": [8, 9]}), runs=4).summary
    assert limited["water_m3"] == free["water_m3"]
    assert any("[crew]" in each for each in limited["warnings"])


def test_the_closed_form_says_that_it_is_of_one_plant(airhes):
    warnings = airhes("design", "pilot-3", "--set", "fleet.plants=4", "--json").json["warnings"]
    assert "one plant" in " ".join(warnings)
