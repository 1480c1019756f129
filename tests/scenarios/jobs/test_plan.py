"""Should we build it here?"""

import json

import numpy as np
import pytest
from pytest import approx

import scenarios
from airhes_model.alternatives import Alternatives, desalination_usd
from scenarios.jobs.plan.trials import Days
from tests.helpers import QUICK, even_weather, shared

#: A short plan: few draws, and some choices made.
BRIEF = {
    "plan.draws": 20,
    "plan.effort": 0.25,
    "plan.fix": ["control.policy", "plant.collector", "balloon.shape", "plant.angle_deg"],
    "plant.angle_deg": 70,
}
FLAGS = [f"--set={key}={json.dumps(value)}" for key, value in BRIEF.items()]
HEIGHTS = (10, 300, 500, 700, 900, 1100, 1500)
ALONE = scenarios.Compute(workers=1)


def deck():
    """Sixty days with cloud from 500 to 900 m, but for every third day."""
    hours = np.arange(0, 60 * 24, 6)
    lwc = 0.3 * np.outer(hours // 24 % 3 > 0, [0, 0, 1, 1, 1, 0, 0])
    return even_weather(6 + 2 * np.sin(hours / 20), lwc, hours=hours, heights=HEIGHTS, density=1.1)


def planned(changes=(), compute=ALONE, **arguments):
    scenario = scenarios.load("practical-pilot", BRIEF | dict(changes))
    return scenarios.plan(scenario, deck(), **{"demand": 5} | arguments, compute=compute)


def options_of(summary):
    return {each["name"]: each for each in summary["options"]}


@pytest.fixture(scope="module")
def checkpoint(tmp_path_factory):
    return tmp_path_factory.mktemp("plan") / "checkpoint.jsonl"


@pytest.fixture(scope="module")
def on_a_hill(checkpoint):
    return planned(compute=scenarios.Compute(workers=1, checkpoint=checkpoint), hill=700)


def test_nets_in_the_cloud_win_and_cost_what_a_sum_by_hand_gives(on_a_hill):
    summary, options = on_a_hill.summary, options_of(on_a_hill.summary)
    assert list(options) == ["airhes", "ground-net", "truck", "desalination"] and summary["best"] == "ground-net"
    assert sum(each["chance_cheapest"] for each in options.values()) == approx(1)
    # Double mesh takes a fifth of 0.3 g/m3 at 6 m/s, on two days of three.
    area_m2 = 5 / (0.2 * 0.3e-6 * 6 * 86400 * 2 / 3)
    assert options["ground-net"]["design"]["plant.area_m2"] == approx(area_m2, rel=0.2)
    by_hand = (area_m2 * 31 * (0.1424 + 0.05) + (2000 + 200 * 10) * 0.14) / (5 * 365)
    assert options["ground-net"]["delivered_cost_usd_m3"]["at_defaults"] == approx(by_hand, rel=0.2)
    assert on_a_hill.headline.startswith("No. ") and "hill of 700 m" in on_a_hill.headline


def test_the_design_serves_what_it_promises_at_the_height_that_it_reports(on_a_hill):
    balloon, run = options_of(on_a_hill.summary)["airhes"], scenarios.assess(on_a_hill.scenario, deck()).summary
    assert run["supply"]["share_of_days_served"] == balloon["share_of_days_served"] >= 0.95
    assert run["money"]["total_cost_usd"] == balloon["capital_usd"]
    assert run["mean_height_m"] == balloon["flown_height_m"] > 0.9 * on_a_hill.scenario.control.height_m > 400


def test_every_range_of_the_balloon_is_ranked(on_a_hill):
    swings = {each["key"]: each for each in on_a_hill.summary["sensitivity"]}
    widths = [each["high"] - each["low"] for each in swings.values()]
    assert widths == sorted(widths, reverse=True) and len(swings) > 35
    assert not any(key.startswith(("alternatives.", "costs.net_")) for key in swings)
    crew, scale = swings["costs.crew_usd_per_year"], on_a_hill.scenario.plant.balloon_volume_m3 / 500
    assert crew["high"] - crew["low"] == approx(97_000 * scale**0.3 / (5 * 365), rel=0.15)


def test_a_plan_is_the_same_on_two_workers_and_after_a_kill(on_a_hill, checkpoint, tmp_path):
    lines = checkpoint.read_text().splitlines(True)
    (killed := tmp_path / "killed.jsonl").write_text("".join(lines[: len(lines) // 2]) + lines[-1][:30])
    again = planned(compute=scenarios.Compute(workers=2, checkpoint=killed), hill=700)
    assert again.summary["resumed_cases"] == len(lines) // 2 - 1
    assert again.summary | {"resumed_cases": 0} == on_a_hill.summary
    assert again.scenario.to_toml() == on_a_hill.scenario.to_toml()


def test_the_report_has_its_plots_and_the_verdict_first(on_a_hill, tmp_path):
    page = (on_a_hill.save(tmp_path / "out") / "report.html").read_text()
    order = ["Water from a balloon", "Likely range", "Plot: drawing", "misses the seasons", "worst month", "Airspace"]
    assert [page.index(words) for words in order] == sorted(page.index(words) for words in order)
    assert len(on_a_hill.to_frame()) == 4 * 20 and on_a_hill.plot("tornado").axes


def test_the_answer_turns_at_the_break_even_values():
    alone = {"alternatives.desalination": False, "alternatives.truck_usd_m3": 40}
    summary = planned(alone).summary
    values, options = {each["key"]: each["value"] for each in summary["break_even"]}, options_of(summary)
    assert (summary["best"], options["ground-net"]["feasible"], options["desalination"]["chance_cheapest"]) == (
        "truck",
        False,
        0,
    )
    assert values["alternatives.truck_usd_m3"] == options["airhes"]["delivered_cost_usd_m3"]["median"] > 40
    assert 300 < values["alternatives.hill_m"] <= 500 and values["cloud_water_factor"] > 1
    larger = options_of(planned(alone, demand=values["supply.demand_m3_per_day"]).summary)["airhes"]
    assert larger["delivered_cost_usd_m3"]["median"] == approx(40, rel=0.2)


def test_a_large_demand_takes_several_plants():
    ruled_out = {f"alternatives.{name}": False for name in ("truck", "desalination", "ground_net")}
    study = planned(ruled_out | {"plan.largest_mesh_m2": 1000}, demand=50)
    balloon = options_of(study.summary)["airhes"]
    assert balloon["plants"] > 1 and study.scenario.plant.area_m2 <= 1200 and study.headline.startswith("Yes. ")
    fleet = study.scenario
    assert fleet.supply.demand_m3_per_day == 50
    assert fleet.fleet.plants == balloon["plants"]
    assert 1 <= fleet.crew.teams == balloon["teams"] < balloon["plants"]

    def rerun(teams):
        keys = {"crew.teams": teams, "report.bridge": False, "report.findings": False}
        return scenarios.assess(fleet.changed(keys), deck()).summary

    again = rerun(fleet.crew.teams)
    assert again["money"]["total_cost_usd"] == approx(balloon["capital_usd"])
    assert again["supply"]["share_of_days_served"] == balloon["share_of_days_served"] >= 0.95
    assert again["money"]["water_cost_usd_m3"] < rerun(balloon["plants"])["money"]["water_cost_usd_m3"]


def test_a_clear_sky_is_a_no_with_its_reason():
    clear = even_weather([5.0] * 48, 0, heights=HEIGHTS)
    study = scenarios.plan(scenarios.load("practical-pilot", BRIEF), clear, demand=15, compute=ALONE)
    assert [each["feasible"] for each in study.summary["options"]] == [False, False, True, True]
    assert "too little liquid cloud" in study.headline and study.summary["sensitivity"] == []
    assert study.headline.startswith("On only 48 hours") and study.headline.endswith("if there is sea water.")
    assert any("may miss the cloud" in note for note in study.cautions)


def test_a_close_call_is_named():
    # Two m3 a day of desalination cost about $8 each, which lies in the middle of the truck's range.
    clear = even_weather([5.0] * 48, 0, heights=HEIGHTS)
    study = scenarios.plan(scenarios.load("practical-pilot", BRIEF), clear, demand=2, compute=ALONE)
    assert all(words in study.answer for words in ("is not sure", "% for a truck", "% for desalination"))


def test_a_table_with_no_temperature_says_nothing_of_frost(airhes, tmp_path):
    rows = "".join(f"2024-06-{day:02} {hour:02}:00,7,0.3\n" for day in (1, 2, 3) for hour in (0, 6, 12, 18))
    (tmp_path / "mast.csv").write_text(f"time,wind_speed_m_s,lwc_g_m3\n{rows}")
    quick = ["--set=plan.effort=0.1", "--set=alternatives.ground_net=false", "--workers=1"]
    summary = airhes("plan", "--demand", 2, "--weather", "mast.csv", *FLAGS, *quick, "--json").json
    assert "has no temperature" in summary["obstacles"][-1]
    assert any("cannot tell how high to fly" in note for note in summary["warnings"])


def test_simulated_weather_is_named_first(airhes):
    clear = ["--set=weather.lwc_g_m3=0.001", "--set=weather.years=0.1"]
    assert airhes("plan", "--demand", 2, *clear, *FLAGS).out.startswith("On simulated weather")


def test_phoenix_gets_a_no(airhes):
    phoenix = shared("weather/stations/AZ-Phoenix_Sky_Harbor_Intl_Ap.tmy3")
    summary = airhes("plan", "--demand", 15, "--weather", phoenix, "--json").json
    assert not summary["options"][0]["feasible"] and summary["best"] == "desalination"


@pytest.mark.parametrize("file", ["CA-Arcata_Airport.tmy3", "santo_domingo_2000-2019.csv.gz", None])
def test_run_reproduces_a_plan_on_real_weather_and_on_the_feed(airhes, feed, file):
    if file:
        source = ["--weather", shared("weather/stations") / file, *["--set=weather.start=2018"] * ("santo" in file)]
    else:
        source = ["--at", "Iquique, Chile", "--set=weather.start=2022-01-01", "--set=weather.end=2022-02-15"]
    summary = airhes("plan", "--demand", 15, *source, *FLAGS, "--workers=1", "--out", "out", "--json").json
    feed.requests.clear()
    run, balloon = airhes("run", "out/scenario.toml", *QUICK).json, summary["options"][0]
    assert run["supply"]["share_of_days_served"] == approx(balloon["share_of_days_served"]) and not feed.requests
    assert run["supply"]["share_of_days_served"] >= 0.95 and run["supply"]["demand_m3_per_day"] == 15
    assert 24 * run["water_m3_per_h"] == approx(balloon["water_m3_per_day"])
    assert run["money"]["delivered_cost_usd_m3"] == approx(balloon["delivered_cost_usd_m3"]["at_defaults"])
    assert any(each["key"].startswith("estimate.") for each in summary["sensitivity"][:10])
    assert any("no nights" in note for note in summary["warnings"]) == ("santo" in str(file))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "--demand"),
        (("--demand=-1",), "demand_m3_per_day"),
        (("aerial-turbine", "--demand=1"), "aerial-turbine"),
        (("--demand=1", "--set=quotes.envelope_usd=9000"), "costs.envelope_usd_m2"),
        (("--demand=1", '--set=plan.fix=["control.heigth_m"]'), "control.height_m?"),
        (("--demand=1", "--hill=8000", "--set=weather.years=0.1"), "the weather reaches"),
    ],
)
def test_mistakes_are_named(airhes, arguments, words):
    assert airhes("plan", *arguments).refuses(words)


def test_a_small_desalination_plant_costs_eight_dollars():
    assert desalination_usd(Alternatives(), 2, 0.07)[1] / (2 * 365) == approx(8, abs=0.1)


def test_a_life_has_the_expected_days_of_loss():
    life = Days(np.ones(365), np.ones(365)).over_a_life(0.13, 45)
    assert 1 - life.water_m3.mean() == approx(0.13 * 45 / 365, rel=0.01)
