from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings, strategies as st

import scenarios
import sim
from sim.engine import atmosphere
from sim.engine.state import STATE_VERSION
from tests.helpers import even_weather, only
from tests.sim import reference

EFFECTS = list(vars(sim.Effects()))
SUMS = ("catch_m3", "water_m3", "spill_m3", "ice_m3", "energy_kwh", "winch_energy_kwh")
PRESETS = ["pilot-3", "pilot-1", "pilot-5", "pilot-sized", "kite-1", "kite-3", "km2-4", "fog-1", "fog-3"]
PRESETS += ["practical-pilot"] * 6


@dataclass(frozen=True)
class Scripted(sim.Threshold):
    heights: pd.Series = None

    def height_m(self, outlook):
        return self.heights[outlook.time].to_numpy()


def rough_case(preset, seed, effects):
    """Uneven steps, gaps, missing samples, storms, calms, frost, a slow winch and many outages."""
    rng = np.random.default_rng(seed)
    count, heights = 70, (4, 300, 900, 1400, 1700, 2600)
    steps = rng.choice([1 / 6, 0.5, 1, 1, 1, 2, 30], count, p=[0.15, 0.15, 0.2, 0.2, 0.17, 0.1, 0.03])

    def spells(*values):
        return rng.choice(values, count).repeat(rng.integers(1, 6, count))[:count, None]

    wind = spells(0.5, 5, 9, 9, 13, 15, 19, 24) * rng.uniform(0.8, 1.2, (count, 6))
    wind[rng.random(count) < 0.05] = np.nan
    lwc = spells(0, 0.02, 0.4) * rng.uniform(0, 1, (count, 6)) * (rng.random(6) < 0.8)
    temperature = spells(-3, 9, 20) - 0.0065 * np.array(heights)
    weather = even_weather(
        wind,
        lwc,
        hours=np.cumsum(steps),
        heights=heights,
        temperature=temperature,
        density=1.2 - np.array([heights]) / 1e4,
        fraction=(lwc > 0) * rng.uniform(0.3, 1, (count, 6)),
    )
    overrides = {
        "control.avoid_frost": bool(rng.integers(2)),
        "control.relaunch_hold_h": float(rng.choice([0, 0.4, 1, 2.5])),
        "operations.winch_speed_m_s": float(rng.choice([0.3, 0.83, 3])),
        "outages": {
            "seed": seed,
            "mtbf_h": 40,
            "mttr_h": 2,
            "maintenance_interval_days": 1.3,
            "maintenance_h": 1.5,
            "top_up_interval_days": 1,
            "top_up_h": 0.5,
            "gas_loss_pct_per_day": 8,
        },
        "outages.no_fly": [["2020-01-01T20:17", "2020-01-01T22:41"]],
    }
    if preset == "practical-pilot":
        overrides |= {
            "plant": {"tether_length_m": 2400, "balloon_volume_m3": 900, "head_loss_pct": float(rng.choice([100, 30]))},
            "plant.tether_strength_n": float(rng.choice([30_000, 50_000])),
            "control.vd_m_s": 20,
            "risk": {"mishaps_per_year": 40, "squalls_per_year": 100, "flashes_per_km2_year": 20, "loss_days": 1},
            "risk.stop_h": 3,
        }
    scenario = scenarios.load(preset, overrides | only(*effects))
    ordered = spells(1500.0, 1500.0, 800.0, 250.0, 5000.0)[:, 0] if rng.integers(2) else np.full(count, 1500.0)
    return scenario, weather, ordered


cases = st.tuples(
    st.sampled_from(PRESETS), st.integers(0, 10**6), st.just(EFFECTS) | st.lists(st.sampled_from(EFFECTS), unique=True)
)


crews = st.fixed_dictionaries(
    {
        "fleet.plants": st.integers(1, 3),
        "crew.teams": st.sampled_from([1, 1, 2, None]),
        "crew.shift": st.sampled_from([[], [8, 18], [21.5, 6]]),
        "crew.time_zone": st.sampled_from([None, "America/Santiago"]),
    }
)
POLICIES = ["threshold", "cloud-following", "look-ahead", "cloud-seeking", "on-demand"]


def assert_equals_the_reference(scenario, weather, ordered, stops=()):
    """The engine may stop at some samples, and go on from its stored state."""
    simulation = scenario.simulation(Scripted(scenario.control, pd.Series(ordered, weather["time"].values)))
    parts, state = [], None
    for until in [*weather["time"].values[sorted(stops)], None]:
        parts.append(simulation.run(weather, state=state, until=until))
        state = sim.State.from_json(parts[-1].state.to_json())

    for number, plant in enumerate(reference.simulate(simulation, scenario.control, weather, ordered)):
        results = [getattr(part, "_plants", [part])[number] for part in parts]
        logged = [event[:3] for result in results for event in result._log.events if not event[1].startswith("outage")]
        assert [event[1:] for event in logged] == [event[1:] for event in plant.events]
        assert [event[0] for event in logged] == pytest.approx([event[0] for event in plant.events], abs=5)
        figures = Counter()
        for result in results:
            summary = result.summary
            figures.update({name: summary[name] for name in SUMS} | summary["mode_hours"] | summary["downtime_hours"])
            figures.update(vented_m3=result._log.vented_m3)
        figures["peak_tension_n"] = max(result.summary["peak_tension_n"] for result in results)
        names = (figures.keys() | plant.totals.keys()) - {"winching", "flying"}
        found, expected = ({name: table[name] for name in names} for table in (figures, plant.totals))
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-5)


@settings(max_examples=70)
@given(cases)
def test_the_engine_equals_the_step_by_step_reference(case):
    assert_equals_the_reference(*rough_case(*case))


@settings(max_examples=30)
@given(cases, crews, st.sets(st.integers(1, 69), max_size=8))
def test_a_fleet_with_a_crew_equals_the_reference_across_stops(case, crew, stops):
    scenario, weather, ordered = rough_case(*case)
    weather["wind_speed_m_s"][0] = 9.0
    assert_equals_the_reference(scenario.changed(crew), weather, ordered, stops)


def with_policy(scenario, policy):
    """The tank is small enough to fill and to empty within a rough case."""
    return scenario.changed({"control.policy": policy, "supply": {"demand_m3_per_day": 0.3, "tank_m3": 0.05}})


@given(cases, st.sampled_from(POLICIES), st.just({}) | crews)
def test_water_and_hours_are_conserved(case, policy, crew):
    scenario, weather, _ = rough_case(*case)
    result = with_policy(scenario, policy).changed(crew).simulate(weather)
    summary, series = result.summary, result.series
    assert summary["catch_m3"] == pytest.approx(
        summary["water_m3"] + summary["spill_m3"] + summary["ice_m3"] + summary.get("dried_m3", 0)
    )
    assert (
        min(
            float(series[name].min())
            for name in ("water_m3_per_h", "spill_m3_per_h", "ice_m3_per_h", "power_kw", "height_m")
        )
        > -1e-9
    )
    span_h = float((weather["time"][-1] - weather["time"][0]) / np.timedelta64(1, "h"))
    assert 0 < sum(summary["mode_hours"].values()) + summary["missing_hours"] - span_h <= 2
    assert sum(summary["downtime_hours"].values()) + summary["mode_hours"]["operating"] == pytest.approx(
        summary["hours"]
    )
    assert float((series["water_m3_per_h"] * series["hours"]).sum()) == pytest.approx(summary["water_m3"])
    assert float(series["peak_tension_n"].max()) == summary["peak_tension_n"]
    for period in ("day", "month", "season", "year"):
        assert result.totals(period)[["hours", "water_m3"]].sum().tolist() == pytest.approx(
            [summary["hours"], summary["water_m3"]]
        )


@given(cases, st.sampled_from(POLICIES), st.just({}) | crews, st.sets(st.integers(1, 69), min_size=1, max_size=6))
def test_a_run_that_is_stopped_and_continued_equals_an_unbroken_one(case, policy, crew, stops):
    scenario, weather, _ = rough_case(*case)
    weather["wind_speed_m_s"][0] = 9.0
    scenario = with_policy(scenario, policy).changed(crew)
    whole, parts, state = scenario.simulate(weather), [], None
    for until in [*weather["time"].values[sorted(stops)], None]:
        parts.append(scenario.simulate(weather, state=state, until=until))
        state = sim.State.from_json(parts[-1].state.to_json())
    assert state == whole.state
    xr.testing.assert_allclose(
        xr.concat([part.series for part in parts if part.summary["hours"]], "time").dropna("time"),
        whole.series.dropna("time"),
        rtol=1e-9,
    )
    pd.testing.assert_frame_equal(
        pd.concat([part.events for part in parts if len(part.events)] or [whole.events], ignore_index=True),
        whole.events,
    )
    for name in ("hours", "missing_hours", "water_m3", "descents", "winch_energy_kwh"):
        assert sum(part.summary[name] for part in parts) == pytest.approx(whole.summary[name])


@pytest.mark.parametrize("policy", POLICIES)
def test_the_size_of_the_chunks_changes_nothing(policy, monkeypatch):
    scenario = scenarios.load("temperate-storms", {"weather.years": 0.3, "control.avoid_frost": False})
    scenario = with_policy(scenario, policy)
    weather = scenario.load_weather()
    whole = scenario.simulate(weather)
    monkeypatch.setattr(atmosphere, "CHUNK_SAMPLES", 97)
    cut = scenario.simulate(weather)
    xr.testing.assert_allclose(cut.series, whole.series, rtol=1e-9)
    assert cut.state == whole.state


def test_a_state_from_a_later_release_or_a_cut_one_is_refused():
    text = replace(sim.State(), clock_ms=5).to_json()
    with pytest.raises(sim.SimulationError, match="Upgrade"):
        sim.State.from_json(text.replace(f'"version": {STATE_VERSION}', '"version": 99'))
    with pytest.raises(sim.SimulationError, match="not a whole"):
        sim.State.from_json(text[:60])
