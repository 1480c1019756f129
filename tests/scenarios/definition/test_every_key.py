"""Every key acts, or says that it does not; and the library's classes hold the bounds of their keys."""

from dataclasses import fields
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

import airhes_model
import scenarios
import sim
import weather
from scenarios.definition.hardware import PRACTICAL_TABLES
from scenarios.definition.keys import keys_of
from scenarios.definition.unused_keys import read_by_other_commands, unused_key_warnings, unused_keys, unused_on_record
from tests.helpers import QUICK, even_weather
from tests.release.common import leaves

#: Short weather in which every cycle, threshold and outage has its turn.
ROUGH = {
    "weather.years": 0.12,
    "weather.step_h": 6,
    "weather.mean_wind_m_s": 11,
    "weather.shear_exponent": 0.1,
    "weather.wind_seasonal_pct": 10,
    "weather.wind_daily_pct": 10,
    "weather.cloud_seasonal_pct": 5,
    "weather.cloud_daily_pct": 5,
    "weather.cloud_thickness_spread_pct": 20,
    "weather.temperature_c": 2,
    "weather.temperature_seasonal_c": 1,
    "weather.temperature_spread_c": 4,
    "outages.mtbf_h": 200,
    "outages.maintenance_interval_days": 10,
    "report.bridge": False,
    "report.findings": False,
}
#: A net is at one height, so the air there is given for another.
ON_THE_GROUND = {"weather.reference_height_m": 100, "weather.cloud_base_m": 0, "weather.cloud_thickness_m": 6}
#: With so little spare tether, a strong wind pulls the plant down toward its lowest flight.
SINKS = {"plant.tether_length_m": 1700}
QUOTES = {f"quotes.{name}": 900 for name in ("tank_usd", "hose_usd", "turbine_usd", "upkeep_usd_per_year")}
PLANTS = {
    "paper": ("pilot-sized", {"design.method": "paper", "control.policy": "look-ahead"} | SINKS),
    "kite": ("kite-3", {"control.vr_m_s": 0, "control.avoid_frost": False}),
    "practical": ("practical-pilot", {"supply.tank_m3": 150, "plant.head_loss_pct": 50}),
    "quoted": ("practical-pilot", QUOTES | {"plant.head_loss_pct": 50}),
    "net": ("fog-1", ON_THE_GROUND),
    "practical net": ("fog-1", ON_THE_GROUND | {"plant.hardware": "practical"}),
    "fog net": ("fog-net", ON_THE_GROUND),
    "supplying net": ("fog-net", ON_THE_GROUND | {"supply.pipe_length_m": 900, "supply.tank_m3": 150}),
    "pilot unit": ("pilot-27kw", {}),
    "turbine": ("aerial-turbine", {}),
    "solar": ("solar-balloon", {}),
}
#: For a plant that is like one before it, the tables in which it differs.
ONLY_TABLES = {
    "kite": ("plant", "control", "design", "operations", "outages", "prices", "constants"),
    "practical": ("plant", "design", "effects", "operations", "outages", "prices", "constants", *PRACTICAL_TABLES),
    "quoted": ("costs", "quotes", "prices", "finance"),
    "fog net": ("plant", "control", "design", "mesh", "outages", "supply", "finance", "prices", "costs", "constants"),
    "supplying net": ("costs", "quotes", "finance"),
    "practical net": ("effects", "prices", "constants", *PRACTICAL_TABLES),
}
#: Values for the keys whose type suggests none.
OTHER_VALUES = {
    "plant.collector": ["raschel-single", "raschel-double"],
    "plant.curve_wind_m_s": [{"plant.curve_wind_m_s": [3, 25], "plant.curve_power_kw": [0, 500]}],
    "plant.curve_power_kw": [{"plant.curve_wind_m_s": [3, 25], "plant.curve_power_kw": [0, 500]}],
    "control.policy": ["threshold", "look-ahead"],
    "control.angle": [{"control.vm_m_s": 1}, "fixed"],
    "control.launch_cost_h": [700],
    "crew.shift": [[8, 12]],
    "crew.time_zone": ["-05:00"],
    "mesh.layers": [3],
    "plant.lowest_sun_deg": [60],
    "operations.lowest_flight_m": [1400],
    "outages.no_fly": [[["2001-01-05", "2001-01-20"]]],
    "store.load_shape": [[1, 9]],
    "weather.estimate": ["wind aloft is estimated from the surface wind"],
    "weather.start": ["2001-01-09"],
    "weather.end": ["2001-01-09"],
    "weather.time_zone": ["-05:00"],
    "telemetry.time_zone": ["-05:00"],
    "order.time_zone": ["-05:00"],
    "optimize.bounds": [{"optimize.bounds": {"control": {"vd_m_s": [9, 20]}}}],
    "uncertainty.ranges": [{"uncertainty.ranges.control.vd_m_s": {"low": 15, "high": 20}}],
    "uncertainty.correlations": [[["control.vd_m_s", "control.vr_m_s", 0.5]]],
}
#: These choose the plant, the weather and the parts of the report, and have tests of their own.
NOT_MOVED = ("plant.kind", "weather.files", "weather.place", "report.", "uncertainty.known", "uncertainty.fit")
#: It needs weather with a direction: see test_nets.py.
NOT_MOVED += ("plant.facing_deg",)


def other_values(scenario, key, declared):
    """Small moves first, since they keep a plant flying; then large ones, which reach a distant threshold."""
    value, types = scenario.value(key), {declared.type, *get_args(declared.type)}
    choices = [choice for each in types if get_origin(each) is Literal for choice in get_args(each)]
    if key in OTHER_VALUES or choices:
        return OTHER_VALUES.get(key, choices)
    if bool in types:
        return [not value]
    if int in types:
        return [(value or 1) + 1]
    if float in types:
        return [0.9 * value, 1.1 * value, 0.1 * value, 5 * value] if value else [0.3, 3, 14, 300, 30_000]
    return [{key: {"wind": "kt"}}] if isinstance(value, dict) else ["text"]


def moved_scenarios(scenario, key, declared):
    for value in other_values(scenario, key, declared):
        try:
            changed = scenario.changed(value if isinstance(value, dict) else {key: value})
            changed.simulation()
        except ValueError:
            continue
        if changed.given != scenario.given:
            yield changed


def answer(scenario):
    return dict(leaves(scenarios.assess(scenario).summary))


def is_told(scenario, key):
    return any(key in note for note in unused_key_warnings(scenario) + read_by_other_commands(scenario))


@pytest.mark.parametrize("name", PLANTS)
def test_every_key_changes_the_answer_or_says_that_it_does_not(name):
    preset, changes = PLANTS[name]
    scenario = scenarios.load(preset, ROUGH | changes)
    design, before = scenario.closed_form(), answer(scenario)
    keys = {key: each for key, each in keys_of(scenario.table_types).items() if not key.startswith(NOT_MOVED)}
    keys = {key: keys[key] for key in keys if key.startswith(ONLY_TABLES.get(name, ""))}
    silent = []
    for key, declared in keys.items():
        acts = [False]
        for changed in moved_scenarios(scenario, key, declared):
            acts.append(is_told(changed, key) or changed.closed_form() != design or answer(changed) != before)
            if acts[-1]:
                break
        if len(acts) > 1 and not acts[-1]:
            silent.append(key)
    assert not silent, " ".join(silent)


@pytest.mark.parametrize("name", PLANTS)
def test_the_keys_that_are_said_not_to_act_do_not(name):
    preset, changes = PLANTS[name]
    scenario = changed = scenarios.load(preset, ROUGH | changes)
    declared = keys_of(scenario.table_types)
    for key in unused_keys(scenario):
        changed = next(moved_scenarios(changed, key, declared[key]), changed)
    before, after = (scenarios.assess(each).summary for each in (scenario, changed))
    assert changed.given != scenario.given
    assert [after[key] for key in ("water_m3", "energy_kwh", "money")] == [
        before[key] for key in ("water_m3", "energy_kwh", "money")
    ]


@pytest.mark.parametrize("preset", scenarios.presets())
def test_a_preset_has_no_such_note_even_when_it_is_saved(preset, tmp_path):
    (saved := tmp_path / "saved.toml").write_text(scenarios.load(preset).to_toml(), "utf-8")
    for scenario in (scenarios.load(preset), scenarios.load(saved)):
        assert unused_key_warnings(scenario) + read_by_other_commands(scenario) == []


@pytest.mark.parametrize(
    ("command", "key", "instead"),
    [
        ("design pilot-3 --set design.method=paper --set design.weibull_shape=3.2", "weibull_shape", "method=exact"),
        ("design pilot-3 --set weather.mean_wind_m_s=5", "weather.mean_wind_m_s", "[design]"),
        ("design practical-pilot --set quotes.tank_usd=900 --set costs.treatment_usd=1", "treatment", "quotes.tank"),
        ("sweep fog-1 --vary control.forecast_seed=1,2 --set weather.years=0.02", "forecast_seed", "look-ahead"),
    ],
)
def test_a_command_names_the_key_that_acts_instead(airhes, command, key, instead):
    warnings = airhes(*command.split(), "--json").json["warnings"]
    assert [each for each in warnings if key in each and instead in each]


def test_on_a_record_the_keys_of_simulated_weather_and_of_unused_estimates_are_named(airhes, tmp_path):
    rows = [f"2020-01-01 {hour:02d}:00,5,0.3,10" for hour in range(24)]
    (tmp_path / "site.csv").write_text("\n".join(["time,wind (m/s),lwc (g/m3),temperature (C)", *rows]))
    flags = ["--set=weather.lwc_g_m3=0.9", "--set=estimate.fog_lwc_g_m3=0.4", "--set=plan.draws=30"]
    summary = airhes("run", "fog-1", "--weather", "site.csv", *QUICK, *flags).json
    told = " ".join(summary["warnings"] + summary["assumptions"])
    assert [key for key in ("weather.lwc_g_m3", "estimate.fog_lwc_g_m3", "plan.draws") if key not in told] == []


@pytest.mark.parametrize(
    ("file", "key", "what"),
    [
        ("site.csv", "sheet", "a table in a text file"),
        ("site.xlsx", "encoding", "a workbook"),
        ("grid.nc", "time_zone", "a NetCDF file"),
        (None, "station", "the weather that is fetched for a place"),
        ("site.csv", "encoding", None),
        ("site.xlsx", "sheet", None),
        ("prepared.nc", "time_zone", None),  # Its reader says so.
    ],
)
def test_a_key_for_reading_another_kind_of_weather_is_named(tmp_path, file, key, what):
    record = even_weather([3.0, 4.0])
    table = record.to_dataframe()
    table.to_csv(tmp_path / "site.csv")
    table.to_excel(tmp_path / "site.xlsx")
    record.to_netcdf(tmp_path / "grid.nc")
    weather.save_site(record, tmp_path / "prepared.nc")
    source = {"weather.files": tmp_path / file} if file else {"weather.place": "28,-16"}
    scenario = scenarios.load("pilot-3", source | {f"weather.{key}": "text"})
    expected = [f"weather.{key} does not act on {what}."] if what else []
    assert unused_on_record(scenario, record) == expected


def test_a_key_is_not_called_unused_beside_the_size_that_it_gave():
    sizes = ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")
    factors = {"plant.balloon_factor": 2.2, "risk.design_breaks_per_year": 0.02}
    design = scenarios.load("practical-pilot", factors | {f"plant.{size}": None for size in sizes}).closed_form()
    bought = scenarios.load("practical-pilot", factors | {f"plant.{size}": design[size] for size in sizes})
    assert unused_key_warnings(bought) == []
    warning = unused_key_warnings(bought.changed({"plant.balloon_factor": 3}))[0]
    assert warning.startswith("plant.balloon_factor does not act")
    assert unused_key_warnings(bought, varied=["plant.balloon_factor"]) == [warning]


TABLES = {
    **dict.fromkeys((weather.Climate, weather.Estimate, weather.Source), weather.WeatherError),
    **dict.fromkeys((sim.Rules, sim.Operations, sim.Outages), sim.SimulationError),
    **dict.fromkeys((airhes_model.Plant, airhes_model.Control, airhes_model.Basis), airhes_model.DesignError),
    **dict.fromkeys((airhes_model.Constants, airhes_model.Prices), airhes_model.DesignError),
}


@pytest.mark.parametrize("table", TABLES)
def test_a_public_class_refuses_each_value_beyond_its_bounds(table):
    step_out = {"gt": 0, "ge": -1, "lt": 0, "le": 1}
    tried = 0
    for declared in fields(table):
        beyond = [declared.metadata[bound] + step_out[bound] for bound in step_out if bound in declared.metadata]
        for value in [*beyond, np.nan] if beyond else []:
            tried += 1
            with pytest.raises(TABLES[table], match=declared.name):
                table(**{declared.name: value})
    assert tried > 0


def test_a_population_is_held_to_the_bounds_in_each_design():
    assert airhes_model.Plant(area_m2=np.array([1.0, 2.0])).area_m2.shape == (2,)
    with pytest.raises(airhes_model.DesignError, match="area_m2"):
        airhes_model.Plant(area_m2=np.array([1.0, -2.0]))
    with pytest.raises(airhes_model.DesignError, match="free-hanging"):
        airhes_model.Control(angle="loose")
