"""Nets on the ground: their catch, their facing, their pipe, and results that have no word of flying."""

import json
import re

import numpy as np
import pytest
from scipy.integrate import quad

import scenarios
import sim
from airhes_model.money import capital_recovery_factor
from airhes_model.net import NetSpec, catch_m3_per_h, net_design
from scenarios.definition.default_ranges import hardware_ranges
from scenarios.jobs.plan.trials import try_point
from scenarios.views.run.timeline import Timeline
from tests.helpers import even_weather

FLYING = re.compile(r"launch|balloon|tether|winch|\bhose|\bfly|descen|landed|grounded|\bgas|aloft|crash|tension", re.I)
STEADY = {"effects.outages": False, "effects.hold_up": False}
ONE_WORKER = scenarios.Compute(workers=1)


def fog_from(directions_deg, heights=(4.0,)):
    """Steady fog, with an hour for each direction. A direction may be a row, with one for each height."""
    directions = np.array(directions_deg, float).reshape(len(directions_deg), -1)
    record = even_weather([6.0] * len(directions)).isel(height=[0] * len(heights)).assign_coords(height=list(heights))
    return record.assign(wind_direction_deg=(("time", "height"), directions))


def flows(preset, record, changes):
    return scenarios.load(preset, STEADY | changes).simulate(record).series["water_m3_per_h"].values


def test_the_closed_form_is_the_integral_over_a_rayleigh_wind():
    spec = NetSpec()

    def weighted(wind):
        return catch_m3_per_h(spec, wind, 0.2) * np.pi * wind / 50 * np.exp(-np.pi * wind**2 / 100)

    assert net_design(spec).water_m3_per_h == pytest.approx(0.25 * quad(weighted, 0, 25, limit=200)[0], rel=1e-4)


def test_a_net_has_the_water_and_costs_of_the_papers_collector_with_practical_hardware():
    site = {"weather.years": 0.2, "weather.lwc_g_m3": 0.2, "weather.cloud_cover_pct": 40, "effects.outages": False}
    site |= {"supply.demand_m3_per_day": 0.1, "supply.pipe_length_m": 700, "report.findings": False}
    site |= {"plant.area_m2": 48, "control.vd_m_s": 20, "report.bridge": False}
    net = scenarios.assess(scenarios.load("fog-net", site)).summary
    collector = scenarios.assess(scenarios.load("fog-4", site | {"plant.hardware": "practical"})).summary
    assert net["water_m3"] == pytest.approx(collector["water_m3"], rel=1e-9)
    assert net["money"]["usd_per_year_by_item"] == pytest.approx(collector["money"]["usd_per_year_by_item"])
    assert net["catch_m3"] == pytest.approx(net["water_m3"] + net["ice_m3"] + net["dried_m3"])


@pytest.mark.parametrize("preset", ["fog-net", "standard-collector", "fog-4"])
def test_a_fixed_net_catches_by_the_wind_across_it(preset):
    record = fog_from([270, 90, 330, 210, 0, 360, np.nan])
    shares = flows(preset, record, {"plant.facing_deg": 270}) / flows(preset, record, {})
    assert shares == pytest.approx([1, 1, 0.5, 0.5, 0, 0, 2 / np.pi], abs=1e-6)


def test_a_direction_is_interpolated_the_short_way_across_north():
    record = fog_from([[330, 30]] * 3, heights=(2.0, 10.0))
    shares = flows("fog-net", record, {"plant.facing_deg": 45}) / flows("fog-net", record, {})
    assert shares == pytest.approx([0.5] * 3)  # A quarter of the way up, the wind is from 345 degrees.


@pytest.mark.parametrize("record", [None, even_weather([6.0] * 3), fog_from([np.nan] * 3)])
def test_a_facing_needs_the_winds_direction(record):
    with pytest.raises(scenarios.ScenarioError, match=r"no wind direction.*wind_direction_deg"):
        scenarios.load("fog-net", {"plant.facing_deg": 270, "weather.years": 0.01}).simulate(record)


def test_a_run_tells_the_loss_to_a_wrong_facing_and_finds_the_right_one():
    summary = scenarios.assess(scenarios.load("fog-net", {"plant.facing_deg": 0}), fog_from([300] * 48)).summary
    steps = {step["step"]: step["water_m3_per_h"] for step in summary["bridge"]}
    assert steps["wind_direction"] / steps["wind_cloud_dependence"] == pytest.approx(0.5)
    finding = next(each for each in summary["findings"] if each["topic"] == "wind_direction")
    assert finding["change"]["overrides"] == {"plant.facing_deg": 300}


def test_a_fleet_of_nets_pays_for_one_pipe_by_its_length():
    changes = {"fleet.plants": 3, "supply.pipe_length_m": 2000, "costs.pipe_usd_m": 5, "report.findings": False}
    money = scenarios.assess(scenarios.load("fog-net", changes), even_weather([6.0] * 4)).summary["money"]
    assert money["capital_usd_by_item"] == pytest.approx({"mesh": 3 * 40 * 31, "pipe": 10_000})
    assert money["usd_per_year_by_item"]["pipe"] == pytest.approx(10_000 * capital_recovery_factor(0.07, 20))
    assert money["upkeep_usd_per_year"] == pytest.approx(0.05 * 3 * 40 * 31 + 0.03 * 10_000)


def test_in_a_plan_the_pipe_does_not_grow_with_the_mesh():
    start = scenarios.load("practical-pilot", {"supply.demand_m3_per_day": 1})
    point = {"control.height_m": 4.0, "plant.angle_deg": 90.0, "surplus": 1.2, "total_m2": 100.0, "plants": 1}
    record = even_weather([6.0] * 96)
    bare = try_point(record, start, "ground-net", point)
    piped = try_point(record, start.changed({"supply.pipe_length_m": 1000}), "ground-net", point)
    assert piped["plant_usd"] == pytest.approx(bare["plant_usd"])
    assert piped["tank_usd"] - bare["tank_usd"] == pytest.approx(7000 * (capital_recovery_factor(0.07, 20) + 0.03))


def test_a_net_stops_and_starts_at_once():
    result = scenarios.load("fog-net", STEADY).simulate(even_weather([6.0, 30.0, 24.0]))
    assert result.events[["event", "cause"]].values.tolist() == [["shutdown", "high_wind"], ["restart", "fair_weather"]]
    assert result.series["mode"].values.tolist() == ["operating", "stopped", "operating"]
    assert result.summary["mode_hours"] == {"operating": 2, "stopped": 1}
    assert result.summary["shutdowns"] == 1


def test_nothing_that_a_run_of_nets_writes_speaks_of_flying(tmp_path):
    changes = {"weather.years": 0.1, "outages.mtbf_h": 100, "fleet.plants": 2, "crew.shift": [8, 12]}
    scenario = scenarios.load("fog-net", changes | {"supply.demand_m3_per_day": 0.1})
    assessment = scenarios.assess(scenario)
    assessment.save(tmp_path / "run")
    texts = [path.read_text("utf-8") for path in (tmp_path / "run").iterdir() if path.suffix != ".nc"]
    texts.append(json.dumps(scenario.closed_form()))
    assert [FLYING.findall(re.sub(r'base64,[^"]*', "", text)) for text in texts] == [[]] * 6
    stretch = Timeline(assessment._run).stretch((0, np.inf))
    assert "tension" not in stretch.titles and len(stretch.legend) == 3


def test_the_studies_of_nets_have_no_figure_of_flying():
    scenario = scenarios.load("fog-net", {"weather.years": 0.1, "report.bridge": False})
    compared = scenarios.compare(scenario, compute=ONE_WORKER)
    swept = scenarios.sweep(scenario, {"plant.area_m2": [10, 20]}, compute=ONE_WORKER)
    drawn = scenarios.ensemble(scenario, 3, even_weather([6.0] * 48), compute=ONE_WORKER)
    assert compared.summary["baseline"] == "raschel-double"
    small, large = swept.dataset["water_m3_per_h"].values.ravel()
    assert large == pytest.approx(2 * small)
    for study in (compared, swept, drawn):
        assert not FLYING.findall(f"{study.summary} {list(study.dataset)} {study.answer} {study.table}")


def test_the_twin_fits_a_net_and_finds_its_loss():
    scenario = scenarios.load("standard-collector", {"weather.years": 0.2})
    record = scenario.load_weather()
    poorer = scenario.changed({"plant.efficiency_factor": 0.7})
    log = poorer.simulate(record).series[["water_m3_per_h"]].to_dataframe()
    fitted = scenarios.calibrate(scenario, log, weather=record).scenario
    assert fitted.plant.efficiency_factor == pytest.approx(0.7, rel=0.01)
    log.iloc[1200:] *= 0.4
    watched = scenarios.monitor(poorer, log, record)
    assert [alert["kind"] for alert in watched.summary["alerts"]] == ["yield_loss"]
    assert not FLYING.findall(f"{watched.summary} {watched.answer}")


def test_what_makes_no_sense_for_a_net_is_refused():
    scenario = scenarios.load("fog-net")
    for attempt, words in (
        (lambda: scenarios.forecast(scenario), "net on the ground"),
        (lambda: scenarios.plan(scenario, demand=1), "starts from a plant that flies"),
        (lambda: scenarios.compare(scenario, ["reefing"]), "no control policy"),
        (lambda: scenarios.optimize(scenario), "nothing to search"),
        (lambda: scenario.changed({"plant.tether_length_m": 100}), "kind airhes"),
        (lambda: scenario.changed({"operations.winch_speed_m_s": 1}), "kind airhes"),
    ):
        with pytest.raises(scenarios.ScenarioError, match=words):
            attempt()


def test_a_saved_net_keeps_its_uncertainty_ranges(tmp_path):
    scenario = scenarios.load("fog-net", {"supply.pipe_length_m": 900, "mesh.gutter_share": 0.85})
    (tmp_path / "saved.toml").write_text(scenario.to_toml(), "utf-8")
    ranged = hardware_ranges(scenarios.load(tmp_path / "saved.toml"))
    assert ranged == hardware_ranges(scenario)
    assert "costs.pipe_usd_m" in ranged and "mesh.gutter_share" not in ranged


def test_a_process_stops_a_net():
    def cleaning(env, plant):
        with plant.grounded("cleaning") as stopped:
            yield stopped
            yield env.timeout(2 * sim.HOUR)

    result = scenarios.load("fog-net", STEADY).simulate(even_weather([6.0] * 5), processes=[cleaning])
    assert result.summary["downtime_hours"] == {"cleaning": 2}
