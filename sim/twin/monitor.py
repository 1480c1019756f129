"""Keeping the model in step with a log that comes in pieces.

Time is cut into fixed blocks. The store holds each block's readings and weather, and the state at its end. New and
corrected rows are merged into their blocks, and the twin goes on from the last state before them. So the outcome
depends only on the rows, and a new day costs the same however long the log is.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from weather import durations_s
from weather.dataset import assemble

from ..engine.state import State
from ..settings import SimulationError
from .log_revisions import Origin, Revision, revise
from .onboard import has_weather, onboard_weather, overlaid
from .replay import Replay
from .store import BLOCK_S, Store
from .telemetry import Columns, Telemetry, WaterForm, form_of_volumes, joined, take
from .watch.alerts import Limits
from .watch.watch import Watch
from .weather_archive import WeatherSource, keep_weather, with_shared_columns

#: Less than this share of the plant's rated flow is too little to judge by.
_TRICKLE = 0.02
#: A log that starts this far from the stored one, about two years, is taken for another plant's.
_MOST_BLOCKS_APART = 23
#: One repair in twelve takes this many times the mean.
_LONG_REPAIR = 2.5


@dataclass(frozen=True)
class Present:
    """The plant at the log's end, and the last weather that a row has, if any has."""

    state: State
    weather: xr.Dataset | None


@dataclass(frozen=True)
class Monitor:
    """Merges rows of a log into a store, runs the model and the detectors over them, and reports what it holds."""

    replay: Replay
    store: Store
    #: Stands for all that bears on the model. When it changes, the whole log is gone through again.
    model: str
    #: The air density to use with the log's own weather; None if there is a weather record.
    onboard_density_kg_m3: float | None

    def take_in(self, log: Telemetry, origin: Origin, weather: WeatherSource, anew: bool = False) -> Revision:
        """Merge a log's rows, and recompute from the first change, or from the start if `anew`."""
        store = self.store
        before = self.store.get("setting") or {}
        self._check_follows_on(log)
        revision = revise(store, log.readings, origin)
        changed = list(revision.blocks)
        was_onboard = before.get("is_onboard", False)
        if revision.withdrawn_rows:  # What those rows showed may hold no longer.
            store.drop("shown_form")
            was_onboard = was_onboard and any(has_weather(store.get("readings", b)) for b in store.blocks("readings"))
        is_onboard = self.onboard_density_kg_m3 is not None and (was_onboard or has_weather(log.readings))
        setting = {
            "model": self.model,
            "water_is": self._water_form(log),
            "stamps": log.stamps,
            "is_onboard": is_onboard,
        }
        setting["air_density_kg_m3"] = self.onboard_density_kg_m3 if is_onboard else None
        store.put("setting", setting)
        if anew or setting != before:
            changed += store.blocks("readings")
        wanting = set(changed)  # The blocks that need their weather read.
        if weather.news != "none":
            wanting.update(store.blocks("readings"))
        if wanting and not is_onboard:
            record = weather.read_from(np.datetime64((min(wanting) - 1) * BLOCK_S, "s"))
            levels_m = self.replay.engine.record(record.isel(time=slice(2))).levels_m
            changed += keep_weather(store, record, levels_m, wanting, weather.news)
        if changed:
            self._recompute_from(min(changed) - 1)
        return revision

    def watch(self) -> Watch:
        """The detectors and their alerts at the end of the log."""
        blocks = self.store.blocks("state")
        return Watch.from_json(self.store.get("state", blocks[-1])["watch"]) if blocks else Watch()

    def cells(self, last_blocks: int) -> Columns | None:
        """The cells of the last so many blocks, or of all if that is 0."""
        parts = [self.store.get("cells", block) for block in self.store.blocks("cells")[-last_blocks:]]
        return joined(parts) if parts else None

    def present(self) -> Present | None:
        """The plant at the log's end; None with no rows. Rows with no weather still tell the time, mode and height."""
        known = self._with_weather()
        rows = self._last_rows()
        if rows is None:
            return known
        state = known.state if known else self.replay.state_aloft()
        end_ms = round(1000 * rows["end_s"][-1])
        if state.time_ms is not None and end_ms <= state.time_ms:
            return known
        return Present(self.replay.in_step(replace(state, time_ms=end_ms), rows), known.weather if known else None)

    def log_start_s(self) -> float | None:
        blocks = map(self._rows, self.store.blocks("readings"))
        return next((float(rows["start_s"][0]) for rows in blocks if len(rows["start_s"])), None)

    def log_end_s(self) -> float | None:
        rows = self._last_rows()
        return None if rows is None else float(rows["end_s"][-1])

    def _last_rows(self) -> Columns | None:
        blocks = reversed(self.store.blocks("readings"))
        return next((rows for rows in map(self._rows, blocks) if len(rows["end_s"])), None)

    def _with_weather(self) -> Present | None:
        """The plant at the end of the last row that has weather."""
        blocks = self.store.blocks("cells")
        if not blocks:
            return None
        cells = self.store.get("cells", blocks[-1])
        (state, _) = self._state_before(blocks[-1])
        rows, record = self._inputs(blocks[-1])
        end_s = round(cells["start_s"][-1] + 3600 * cells["hours"][-1])
        if record is None:
            return None
        record = record.sel(time=slice(np.datetime64(end_s - 1, "s")))
        state = replace(self._advanced(state, record, end_s), time_ms=1000 * end_s)
        return Present(self.replay.in_step(state, take(rows, rows["start_s"] < end_s)), record.isel(time=[-1]))

    def _check_follows_on(self, log: Telemetry) -> None:
        blocks = self.store.blocks("readings")
        numbers = log.readings["time_s"] // BLOCK_S
        if blocks and len(numbers) and max(numbers[0] - blocks[-1], blocks[0] - numbers[-1]) > _MOST_BLOCKS_APART:
            years = [np.datetime64(int(block) * BLOCK_S, "s").astype("M8[Y]") for block in (blocks[-1], numbers[0])]
            raise SimulationError(
                f"the state holds a log up to {years[0]}, and {log.source} starts in {years[1]}, so it is likely "
                "another plant's. Give --state a new folder."
            )

    def _water_form(self, log: Telemetry) -> WaterForm:
        """Whether the water is a rate, a volume or a meter. If the new rows do not show it, the stored ones may."""
        if not log.is_guessed:
            self.store.put("shown_form", log.water_is)
        elif self.store.get("shown_form") is None:
            stored = [self.store.get("readings", block)["water"] for block in self.store.blocks("readings")[-12:]]
            self.store.put("shown_form", form_of_volumes(np.concatenate([[], *stored])))
        return self.store.get("shown_form") or log.water_is

    @property
    def limits(self) -> Limits:
        simulation = self.replay.simulation
        return Limits(
            trickle_m3_per_h=_TRICKLE * self.replay.rated_m3_per_h,
            overload_n=simulation.plant.rig.strength_n / simulation.operations.overload_safety_factor,
            gas_swing=self.replay.gas_swing,
            longest_stop_h=_LONG_REPAIR * simulation.outages.mttr_h if simulation.effects.outages else 0.0,
        )

    def _recompute_from(self, first: int) -> None:
        """Run the model and the detectors through every block from this one on, and store the results."""
        store = self.store
        limits = self.limits
        state, watch = self._state_before(first)
        for name in ("state", "cells", "waiting"):
            store.drop(name, first)
        for block in (block for block in store.blocks("readings") if block >= first):
            rows, record = self._inputs(block)
            cells = None if record is None else self.replay.compare(record, rows, state)
            if cells is not None and record is not None and len(cells["hours"]):
                watch.see(cells, limits)
                store.put_columns("cells", cells, block)
                state = self._advanced(state, record, (block + 1) * BLOCK_S)
            waiting_h = np.sum(rows["end_s"] - rows["start_s"]) / 3600 - (cells["hours"].sum() if cells else 0)
            if waiting_h > 1e-6:
                store.put("waiting", float(waiting_h), block)
            store.put("state", {"engine": state.to_json(), "watch": watch.to_json()}, block)

    def _state_before(self, block: int) -> tuple[State, Watch]:
        """The engine's state and the detectors at the start of a block."""
        earlier = [each for each in self.store.blocks("state") if each < block]
        if not earlier:
            return self.replay.first_state(), Watch()
        stored = self.store.get("state", earlier[-1])
        return State.from_json(stored["engine"]), Watch.from_json(stored["watch"])

    def _around(self, name: str, block: int) -> list[Columns]:
        """The stored parts of a block and of its two neighbours."""
        parts = [self.store.get(name, block + side) for side in (-1, 0, 1)]
        return [part for part in parts if part]

    def _rows(self, block: int) -> Columns:
        """The rows that start in a block. The blocks beside it show where they end."""
        setting = self.store.get("setting")
        near = Telemetry(joined(self._around("readings", block)), setting["water_is"], setting["stamps"]).rows()
        return take(near, near["water_from_s"] // BLOCK_S == block)

    def _inputs(self, block: int) -> tuple[Columns, xr.Dataset | None]:
        """A block's rows, and the weather for them."""
        setting = self.store.get("setting")
        rows = self._rows(block)
        fields = self._around("weather", block)
        if not len(rows["start_s"]):
            return rows, None
        if setting["is_onboard"]:
            height_m = self.replay.working_height_m
            density = setting["air_density_kg_m3"]
            return rows, onboard_weather(rows, height_m, density) if has_weather(rows) else None
        if not fields:
            return rows, None
        stored = with_shared_columns(fields)
        time_s = stored.pop("time_s")
        first = max(np.searchsorted(time_s, rows["start_s"][0], side="right") - 1, 0)
        wanted = slice(first, np.searchsorted(time_s, rows["end_s"][-1]) + 1)
        record = assemble(
            time_s[wanted].view("M8[s]"), np.array(self.store.get("heights")), take(stored, wanted), "", []
        )
        return rows, overlaid(record, rows)

    def _advanced(self, state: State, record: xr.Dataset, until_s: int) -> State:
        """The state after the samples that end by then."""
        start_s = record["time"].values.view(np.int64)
        end_s = start_s + durations_s(record["time"].values)
        known = np.isfinite(record["wind_speed_m_s"].values + record["lwc_g_m3"].values).all(axis=1)
        ahead = np.flatnonzero((end_s <= until_s) & (1000 * end_s > (state.time_ms or -(2**62))) & known)
        if not len(ahead):
            return state
        return self.replay.engine.run(record, state=state, until=np.datetime64(int(start_s[ahead[-1]]) + 1, "s")).state
