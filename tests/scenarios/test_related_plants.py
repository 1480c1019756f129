"""The pilot unit, the aerial turbine and the solar balloon. test_validate.py holds them to their papers' figures."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import scenarios
from airhes_model.aerial_turbine.rotor import thrust_n
from airhes_model.pilot_unit.store import Store, dispatch
from tests.helpers import QUICK, ROOT, even_weather, shared

PRESETS = ("pilot-27kw", "aerial-turbine", "solar-balloon")
TURBINE = scenarios.load("aerial-turbine")


def sunny(irradiance, wind=5.0, temperature=26.85):
    record = even_weather([wind] * len(irradiance), 0.0, temperature=temperature)
    sun = {"direct_irradiance_w_m2": irradiance, "sun_elevation_deg": [40.0], "sun_azimuth_deg": [180.0]}
    return record.assign({name: ("time", np.resize(values, len(irradiance))) for name, values in sun.items()})


def test_the_engine_does_not_know_the_plants():
    for path in [
        *(ROOT / "sim/engine").glob("*.py"),
        *(ROOT / "sim/policies").glob("*.py"),
        ROOT / "sim/simulation.py",
    ]:
        assert not re.search(r"AirHES|PilotUnit|Turbine|Solar|\.kind\b|\.spec\b|\.design\b", path.read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("pilot-27kw", "profiles/papa_2014-07_era.nc"),
        ("aerial-turbine", "profiles/papa_2014-07_era.nc"),
        ("solar-balloon", "stations/AZ-Phoenix_Sky_Harbor_Intl_Ap.tmy3"),
    ],
)
def test_each_yields_on_real_weather(airhes, name, file):
    summary = airhes("run", name, "--weather", shared(f"weather/{file}"), *QUICK).json
    assert summary["energy_kwh"] > 100 and summary["estimate"] is None
    if name == "solar-balloon":
        measured = pd.read_csv(shared(f"weather/{file}"), skiprows=1)["DNI (W/m^2)"].sum() / 1000
        assert summary["sun"]["direct_kwh_m2"] == pytest.approx(measured)
        assert 0.97 < summary["sunlight_kwh"] / (measured * np.pi * 16**2) <= 1


@pytest.mark.parametrize("name", PRESETS)
def test_a_result_reproduces_itself_and_shows_only_what_applies(airhes, name):
    summary = airhes("run", name, "--set", "weather.years=0.1", "--lat", 20, "--lon", 5, "--json", "--out", "out").json
    assert summary["energy_kwh"] > 0 and summary["bridge"][-1]["power_kw"] == summary["power_kw"]
    assert airhes("run", "out/scenario.toml", *QUICK).json["energy_kwh"] == summary["energy_kwh"]
    words = re.sub(r'src="[^"]*"|<details>.*', "", Path("out/report.html").read_text("utf-8"), flags=re.DOTALL)
    assert bool(re.search(r"(?i)\b(water(?!fall)|hose|litres|icing)", words)) == (name == "pilot-27kw")


@pytest.mark.parametrize("name", PRESETS)
def test_the_studies_work_on_each(name):
    scenario, compute = scenarios.load(name, {"weather.years": 0.1}), scenarios.Compute(workers=1)
    own = scenario.simulate().summary["power_kw"]
    compared = scenarios.compare(scenario.changed({"report.bridge": False}), compute=compute).summary
    assert next(row["power_kw"] for row in compared["policies"] if row["name"] == compared["baseline"]) == own
    swept = scenarios.sweep(scenario, {"plant.efficiency_factor": [0.5, 1]}, compute=compute).dataset["power_kw"].values
    assert swept[1] == own and 0.3 < swept[0] / own < 0.6
    spread = scenarios.ensemble(scenario, 4, compute=compute).summary["power_kw"]
    assert 0 < spread["p90"] < spread["p50"]
    best = scenarios.optimize(scenario, compute=compute).summary
    assert best["payback_years"] < best["before"]["payback_years"]


def test_the_best_solar_balloon_is_where_halls_costs_are_least():
    best = scenarios.optimize(scenarios.load("solar-balloon"), compute=scenarios.Compute(workers=1)).scenario
    assert 32 < best.plant.diameter_m < 64  # The table has $324 and $327 a kW at these, and more on either side.


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [
        ("aerial-turbine", "plant.area_m2=10", ["plant.area_m2", "airhes or net or pilot-unit", "aerial-turbine"]),
        ("solar-balloon", "control.vs_m_s=5", ["control.vs_m_s", "solar-balloon"]),
        ("pilot-3", "store.load_kw=5", ["store", "pilot-unit"]),
        ("aerial-turbine", "effects.icing=true", ["effects.icing", "does not act"]),
        ("pilot-3", "plant.kind=solar", ["solar-balloon"]),
        ("aerial-turbine", "plant.tether_angle_deg=70", ["no wing"]),
        ("aerial-turbine", "plant.rotor_area_m2=9000", ["operations.lowest_flight_m"]),
        ("aerial-turbine", "plant.curve_wind_m_s=[3,10]", ["plant.curve_power_kw"]),
        ("pilot-27kw", "plant.hose_diameter_mm=10", ["plant.hose_diameter_mm"]),
        ("pilot-27kw", "store.load_shape=[0]", ["store.load_shape"]),
    ],
)
def test_keys_follow_the_kind(airhes, name, setting, words):
    assert airhes("design", name, "--set", setting).refuses(*words)


def test_design_says_that_the_papers_rope_would_break(airhes):
    outcome = airhes("design", "pilot-27kw")
    assert all(words in outcome.err for words in ("284 kN", "173 kN", "10 kN", "would break"))


def test_the_flown_unit_spares_its_rope_and_conserves_energy():
    scenario = scenarios.load("pilot-27kw", {"weather.years": 5, "report.bridge": False, "report.findings": False})
    assessment = scenarios.assess(scenario)
    summary, store = assessment.summary, assessment.summary["store"]
    assert summary["overload_hours"] == 0
    fates = ("direct", "from_water", "from_hydrogen", "conversion_loss", "curtailed", "left")
    assert sum(store[f"{fate}_kwh"] for fate in fates) == pytest.approx(summary["energy_kwh"])
    assert sum(store[f"{fate}_kwh"] for fate in (*fates[:3], "unmet")) == pytest.approx(5 * summary["hours"])
    assert store["share_met_directly"] < store["share_of_load_met"] < 1
    series = assessment.result.series.where(assessment.result.series["operating_share"] == 1)
    fallen_kwh = float((series["water_m3_per_h"] * series["height_m"]).sum()) * 9.8 / 3600
    assert 0.9 < float(series["power_kw"].sum()) / (0.6 * 0.92 * fallen_kwh) < 1  # The rest is the hose's friction.


def test_the_store_by_hand():
    # An hour's surplus of 10 kW makes 6 kWh of hydrogen, 0.1787 kg, which lifts 2.394 kg of water.
    power, aloft = np.array([15.0, 15.0, 0.0, 0.0]), np.ones(4, bool)
    flows = dispatch(Store(), np.ones(4), power, power / 3, np.full(4, 5.0), aloft)
    held_kwh = 3 * 2.394e-3
    assert flows["from_water_kwh"] == pytest.approx(held_kwh, rel=1e-3)
    assert flows["from_hydrogen_kwh"] == pytest.approx((20 - held_kwh) * 0.6 * 0.5, rel=1e-5)
    landed = dispatch(Store(), np.ones(4), power, power / 3, np.full(4, 5.0), power > 0)
    assert (landed["from_water_kwh"], landed["curtailed_kwh"]) == (0, pytest.approx(held_kwh, rel=1e-3))


def test_the_load_follows_its_daily_shape():
    scenario = scenarios.load("pilot-27kw", {"store.load_shape": [0, 1], "store.ballonet_kg": 0}).ideal()
    by_night = even_weather([5.0] * 48, ([1.0] * 12 + [0.0] * 12) * 2)
    store = scenarios.assess(scenario.changed({"report.findings": False}), by_night).summary["store"]
    assert (store["load_kwh"], store["share_of_load_met"]) == pytest.approx((240, 0))


def test_the_converged_turbine_floats_and_has_the_chord_that_its_tether_needs():
    design = TURBINE.changed({"plant.material": "steel"}).closed_form()
    assert design["converged_volume_m3"] * (1.225 - 0.09418) == pytest.approx(design["total_mass_kg"], rel=1e-4)
    assert design["wing_chord_m"] == pytest.approx(40.8, rel=0.01)
    assert (design["wing_lift_n"] + 9807) / design["total_drag_n"] == pytest.approx(np.tan(np.radians(40)), rel=1e-4)


def test_the_turbines_closed_form_is_the_rayleigh_integral():
    def weighted_kw(wind):
        density = np.pi / 2 * wind / 8**2 * np.exp(-np.pi / 4 * (wind / 8) ** 2)
        return density * 2 * min(850, 0.5 * 1.225 * 2124 * wind**3 * 0.8 * 16 / 27 / 1000)

    assert TURBINE.closed_form()["power_kw"] == pytest.approx(quad(weighted_kw, 4, 25, points=[11.13])[0], rel=1e-4)


def test_the_turbine_gives_what_it_takes_from_the_wind():
    wind = np.array([5.0, 9.0, 11.0, 15.0, 24.0])
    series = TURBINE.changed({"effects.outages": False}).simulate(even_weather(wind, density=1.2)).series
    rotor_kw = series["rotor_kw"].values
    assert (series["power_kw"] + series["line_loss_kw"]).values == pytest.approx(rotor_kw)
    # The thrust is the momentum that the air loses. The kinetic energy that it loses must then be the power.
    thrust = thrust_n(TURBINE.plant, wind, 1.2, rotor_kw)
    wake = np.sqrt(wind**2 - thrust / (0.5 * 1.2 * 2 * 2124))
    kg_s = 1.2 * 2 * 2124 * (wind + wake) / 2
    assert kg_s * (wind**2 - wake**2) / 2000 == pytest.approx(rotor_kw)


def test_power_follows_the_airs_density_up_to_the_rating():
    own = {"plant.curve_wind_m_s": [4, 8, 16, 25], "plant.curve_power_kw": [0, 200, 850, 850]}
    for changes, standard_kw, thin_kw in (({}, 631.5, 631.5 * 0.729), (own, 400, 2 * 200 * (7.2 - 4) / 4)):
        scenario = TURBINE.ideal().changed({"effects.air_density": True} | changes)
        record = even_weather([8.0, 8.0, 20.0], density=[1.225, 1.225 * 0.729, 1.0])
        assert scenario.simulate(record).series["rotor_kw"].values == pytest.approx(
            [standard_kw, thin_kw, 1700], rel=1e-3
        )


def test_the_turbine_sinks_and_lands_before_its_blades_touch():
    scenario = TURBINE.changed({"plant.balloon_factor": 0.97, "effects.outages": False})
    series = scenario.simulate(even_weather([20.0, 11.0, 1.0, 1.0, 30.0], density=1.2)).series
    assert series["height_m"][0] == 300 and 50 < series["height_m"][1] < 290
    assert series["cause"].values[3:].tolist() == ["no_lift", "high_wind"]


def test_towers_meet_the_wind_at_their_own_height():
    sheared = even_weather(np.tile([6.0, 9.0], (3, 1)), 0.0, heights=(44, 300), density=1.225)
    summary = scenarios.assess(TURBINE.changed({"effects.outages": False}), sheared).summary
    assert summary["on_towers"]["gain_aloft"] == pytest.approx(1.5**3, rel=1e-3)


def test_weather_with_no_cloud_water_drives_a_turbine(airhes):
    Path("mast.csv").write_text("time,wind_speed_m_s\n2020-01-01 00:00,20\n2020-01-01 01:00,20\n")
    summary = airhes("run", "aerial-turbine", "--weather", "mast.csv", *QUICK).json
    assert summary["energy_kwh"] == pytest.approx(3400, rel=1e-4)
    assert airhes("run", "solar-balloon", "--weather", "mast.csv").refuses("--lat")
    assert airhes("run", "solar-balloon", "--weather", "mast.csv", "--lat", 0, "--lon", 0).refuses("nothing of the sun")


def test_the_papers_sunlight_gives_the_papers_power_and_dim_light_none():
    series = scenarios.load("solar-balloon").ideal().simulate(sunny([850.0, 80.0])).series
    assert series["heat_kw"].values == pytest.approx([448, 0], abs=0.5)
    assert series["power_kw"].values == pytest.approx([181, 0], abs=0.5)
    assert series["heat_loss_kw"][0] == pytest.approx(0.9 * 61.7, rel=0.005)


def test_sunlight_ends_as_loss_or_heat_and_a_storm_stows_the_balloon():
    scenario = scenarios.load("solar-balloon", {"weather.years": 0.2})
    summary = scenario.simulate().summary
    assert summary["optical_loss_kwh"] + summary["heat_loss_kwh"] + summary["heat_kwh"] == pytest.approx(
        summary["sunlight_kwh"]
    )
    assert summary["optical_loss_kwh"] / summary["sunlight_kwh"] == pytest.approx(1 - 0.9 * 0.818, rel=0.002)
    stormy = scenario.simulate(sunny([850.0] * 3, wind=22.0)).summary
    assert (stormy["energy_kwh"], stormy["downtime_hours"]) == (0, {"high_wind": 3})
