"""Runs the model beside a log, and gives measured and modelled figures side by side.

Three time steps meet here. A *sample* is a step of the weather, and a *row* is an interval in which no logged reading
changes. Both are averaged into *cells*, each the longest of a water reading, a sample and an hour.

*Planned* figures are what the control policy would have given. *Expected* figures are for the mode and the height that
the log shows, so that an operator's own decisions raise no alert.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from weather.dataset import Array

from ..engine.flight import Physics
from ..engine.outages import no_fly_periods_ms
from ..engine.state import MODES, State
from ..result import engine_series
from ..simulation import Simulation
from .onboard import integrals, sample_means
from .telemetry import Columns, take
from .watch.alerts import MEASURES

#: A row is compared only if the weather covers this share of it.
_COVERED = 0.9
#: An operating share above this counts as operating throughout.
_WHOLE = 0.999


@dataclass(frozen=True)
class Replay:
    """A plant's model, set up to follow a log.

    Random outages are left out, as the real plant has its own. The gas stands at its mean between two top-ups.
    """

    simulation: Simulation
    working_height_m: float
    #: The closed form's mean water.
    rated_m3_per_h: float

    @property
    def gas_swing(self) -> float:
        """The share of its gas by which a sound plant is above or below the mean."""
        outages = self.simulation.outages
        leaks = self.simulation.effects.outages
        kept = (1 - outages.gas_loss_pct_per_day / 100) ** outages.top_up_interval_days
        return (1 - kept) / 2 if leaks and self.simulation.plant.rig.gas_volume_m3 else 0.0

    @cached_property
    def engine(self) -> Simulation:
        """The simulation without its random outages and crashes."""
        return replace(
            self.simulation, effects=replace(self.simulation.effects, outages=False, uptime=False, losses=False)
        )

    def first_state(self) -> State:
        """The state at the start of a log."""
        return State(gas_fraction=1 - self.gas_swing)

    def state_aloft(self) -> State:
        """The state of a plant that is operating, whatever the weather. A new run would start grounded in a storm."""
        rig = self.simulation.plant.rig
        tether_m = min(self.working_height_m / rig.slope, rig.tether_length_m)
        return replace(
            self.first_state(), clock_ms=1, height_m=self.working_height_m, tether_m=tether_m, slope=rig.slope
        )

    def compare(self, weather: xr.Dataset, rows: Columns, state: State | None = None) -> Columns:
        """Run the model from a state, and return the columns `MEASURES` for each cell that has weather."""
        state = state or self.first_state()
        record = self.engine.record(weather)
        first = 0 if state.time_ms is None else int(np.searchsorted(record.end_ms, state.time_ms, side="right"))
        atmosphere = record.atmosphere(slice(first, len(record.start_ms)))
        start_s = atmosphere.start_ms // 1000
        end_s = atmosphere.end_ms // 1000
        rows = self._covered_rows(rows, start_s, end_s)
        if not len(rows["hours"]):
            return {name: np.empty(0) for name in MEASURES}

        series = engine_series(self.engine.run(weather, state=state))
        planned = {str(name): series[name].values[atmosphere.rows - first] for name in series.data_vars}
        is_operating = (rows["share"] > _WHOLE) & rows["is_sure"]
        logged_m = sample_means(rows, np.where(is_operating, rows["height"], np.nan), start_s, end_s)
        gas = np.full(len(atmosphere), state.gas_fraction)
        physics = Physics(self.engine.plant, self.engine.effects, self.engine.operations, atmosphere, gas)
        model = self._if_operating(physics, planned, logged_m)

        def over_rows(values: Array) -> Array:
            return integrals(start_s, end_s, values, rows["start_s"], rows["end_s"]) / rows["covered_h"]

        knows_mode = np.isfinite(rows["share"])
        is_operating |= ~knows_mode & (over_rows(planned["operating_share"]) > _WHOLE)
        expected = {
            name: np.where(knows_mode, rows["share"] * over_rows(model[name]), over_rows(planned[name]))
            for name in ("water_m3_per_h", "catch_m3_per_h")
        }
        sample = np.maximum(np.searchsorted(start_s, rows["start_s"], side="right") - 1, 0)
        modelled = {
            "expected_water": expected["water_m3_per_h"],
            "expected_catch": expected["catch_m3_per_h"],
            "planned_water": over_rows(planned["water_m3_per_h"]),
            "expected_tension": over_rows(model["tension_n"]),
            "tension_per_lift": over_rows(model["tension_per_lift"]),
            "planned_height": over_rows(model["planned_m"]),
            "freezing": over_rows(model["freezing"]),
        }
        rows |= modelled | {"knows_mode": knows_mode, "is_operating": is_operating, "sample": sample}
        return _cells(rows, start_s, planned["peak_tension_n"])

    def _covered_rows(self, rows: Columns, start_s: Array, end_s: Array) -> Columns:
        """The rows that the samples cover. A water reading counts only if they cover nearly all of its interval."""
        share, is_sure = self._logged_share(rows)
        hours = (rows["end_s"] - rows["start_s"]) / 3600
        covered_h = integrals(start_s, end_s, np.ones(len(start_s)), rows["start_s"], rows["end_s"])
        reading = np.unique(rows["water_from_s"], return_inverse=True)[1]
        is_whole = np.bincount(reading, covered_h) >= _COVERED * np.bincount(reading, hours)
        water = np.where(is_whole[reading], rows["water"], np.nan)
        rows = rows | {"share": share, "is_sure": is_sure, "hours": hours, "covered_h": covered_h, "water": water}
        return take(rows, covered_h >= _COVERED * hours)

    def in_step(self, state: State, rows: Columns) -> State:
        """The model's state at the end of the rows, with the mode and height of the last, if it has them."""
        share = self._logged_share(take(rows, slice(-1, None)))[0][-1]
        rig = self.simulation.plant.rig
        if np.isnan(share):
            return state
        if share < 0.5 and rows["mode"][-1] != MODES.index("launching"):
            return replace(state, mode="grounded", height_m=0.0, tether_m=0.0, ice_kg=0.0)
        height_m = rows["height"][-1] if rows["height"][-1] > 0 else state.height_m or self.working_height_m
        tether_m = min(height_m / (state.slope or rig.slope), rig.tether_length_m)
        slope = height_m / tether_m if tether_m else 0.0
        mode = "operating" if share >= 0.5 else "launching"
        return replace(state, mode=mode, height_m=float(height_m), tether_m=float(tether_m), slope=float(slope))  # type: ignore[arg-type]

    def _logged_share(self, rows: Columns) -> tuple[Array, Array]:
        """The share of each row spent operating, where the log tells, and whether that is more than a snapshot."""
        rig = self.simulation.plant.rig
        lowest_m = self.simulation.operations.lowest_flight_m
        share = np.where(np.isnan(rows["mode"]), np.nan, rows["mode"] == MODES.index("operating"))
        if rig.tether_length_m:
            share = np.where(np.isnan(share) & np.isfinite(rows["height"]), rows["height"] > lowest_m / 2, share)
        no_fly_ms = no_fly_periods_ms(self.simulation.outages) if self.simulation.effects.outages else []
        for start_ms, end_ms in no_fly_ms:
            share[np.isnan(share) & (rows["start_s"] >= start_ms // 1000) & (rows["start_s"] < end_ms // 1000)] = 0
        changes = np.abs(np.diff(share, prepend=share[:1], append=share[-1:])) > 0
        is_given = np.isfinite(rows["operating_share"])
        return np.where(is_given, rows["operating_share"], share), is_given | ~(changes[1:] | changes[:-1])

    def _if_operating(self, physics: Physics, planned: Columns, logged_m: Array) -> Columns:
        """The outputs and loads in each sample if the plant operated at the logged height, or else the planned one."""
        planned_m = planned["height_m"].copy()
        rig = physics.plant.rig
        not_operating = np.flatnonzero(planned["operating_share"] < _WHOLE)
        if len(not_operating):
            planned_m[not_operating] = physics.fly(self.working_height_m, not_operating).height_m
        air = physics.atmosphere.at(rig.standing_height_m or np.where(np.isnan(logged_m), planned_m, logged_m))
        response = physics.plant.respond(air, physics.effects)
        tension_n, _ = physics.tensions_n(air, response, None, 0.0)
        upward_n = np.sqrt(np.maximum(tension_n**2 - response.drag_n**2, 0))
        lift_n = np.maximum(response.buoyancy_n, response.weight_n) * (rig.tether_length_m > 0)
        found = response.outputs | {
            "planned_m": planned_m,
            "tension_n": tension_n,
            "tension_per_lift": lift_n * upward_n / np.maximum(tension_n, 1e-9),
            "freezing": air.temperature_c < 0,
        }
        if "dried_m3_per_h" in planned:
            dripping = 1 - planned["dried_m3_per_h"] / np.maximum(planned["catch_m3_per_h"], 1e-300)
            found["water_m3_per_h"] = found["water_m3_per_h"] * dripping
        return {name: np.broadcast_to(values, len(physics.atmosphere)) for name, values in found.items()}


def _cells(rows: Columns, sample_start_s: Array, planned_peak_n: Array) -> Columns:
    """Average the rows into cells. A modelled figure is averaged over just the rows that have its measurement."""
    sample_of_reading = np.maximum(np.searchsorted(sample_start_s, rows["water_from_s"], side="right") - 1, 0)
    clock_hour = sample_start_s[sample_of_reading] // 3600
    first_rows = np.flatnonzero(np.diff(clock_hour, prepend=-(2**62)))

    def means(where: Array, *names: str) -> Columns:
        hours = np.add.reduceat(rows["hours"] * where, first_rows)
        hours = np.where(hours, hours, np.nan)
        return {
            name: np.add.reduceat(np.where(where, rows[name] * rows["hours"], 0), first_rows) / hours for name in names
        }

    has = {name: np.isfinite(rows[name]) for name in ("water", "tension", "height", "wind")}
    return {
        "start_s": rows["start_s"][first_rows],
        "hours": np.add.reduceat(rows["hours"], first_rows),
        **means(has["water"], "water", "expected_water", "expected_catch", "planned_water"),
        **means(has["tension"] & rows["is_operating"], "tension", "expected_tension", "tension_per_lift"),
        **means(has["height"] & rows["is_operating"], "height", "planned_height"),
        "peak_tension": np.fmax.reduceat(np.fmax(rows["tension"], rows["peak_tension"]), first_rows),
        "planned_peak_tension": np.maximum.reduceat(planned_peak_n, rows["sample"][first_rows]),
        **means(has["wind"], "wind"),
        **means(rows["hours"] > 0, "freezing", "knows_mode", "is_sure"),
    }
