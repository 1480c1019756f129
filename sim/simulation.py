"""A plant, a policy and the assumptions of a run, ready to be driven through weather."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import xarray as xr

from airhes_base.arguments import checked
from airhes_base.lazy_arrays import LONG
from weather import WeatherError

from .engine import atmosphere
from .engine.atmosphere import Record
from .engine.causes import Causes
from .engine.disk_list import DiskList
from .engine.handle import Process
from .engine.log import Log
from .engine.setup import Setup
from .engine.site import Site
from .engine.state import State
from .engine.timetable import Planner
from .engine.wind_downscaling import WindDownscaler
from .fleet_books import FleetBooks
from .fleet_result import FleetResult
from .months import Months
from .result import Result
from .settings import SimulationError

Time = str | date | np.datetime64

#: A run with processes takes shorter chunks of weather, as each plant may need a timetable for each of many heights.
_HEIGHTS_ALLOWED_FOR = 6
_SHORTEST_CHUNK = 1024


@checked(SimulationError)
@dataclass(frozen=True)
class Simulation(Setup):
    """A plant and a policy, with all that a run assumes. ``scenario.simulation()`` makes one from a scenario.

    Parameters
    ----------
    plant : Plant
        The hardware.
    policy : Policy
        Decides when to come down, when to go up, and which height to seek.
    effects : Effects, optional
        Which of the closed form's assumptions are dropped. By default, all.
    operations : Operations, optional
        The winch, gusts and limits.
    outages : Outages, optional
        Failures, maintenance and gas.
    crew : Crew, optional
        The teams and their shift. By default there is no limit.
    fleet : Fleet, optional
        How many equal plants share the weather, the crew and the tank. By default, one.
    supply : Supply, optional
        The demand and the tank, which processes and reactive policies can read.
    """

    @checked(SimulationError)
    def run(
        self,
        weather: xr.Dataset,
        *,
        state: State | None = None,
        until: Time | None = None,
        progress: Callable[[float], None] | None = None,
        processes: Sequence[Process] = (),
    ) -> Result:
        """Drive the plants through weather.

        Parameters
        ----------
        weather : xarray.Dataset
            As ``weather.read`` or ``weather.generate`` gives it. The run ends with it.
        state : State, optional
            Go on from here, as if the run had never stopped.
        until : str, datetime or numpy.datetime64, optional
            Simulate only the samples that start before this time, in UTC.
        progress : callable, optional
            Is told the share that is done, from 0 to 1.
        processes : list of generator functions, optional
            SimPy processes of your own. Each is started once for each plant, as ``process(env, plant)``: see
            `PlantHandle`. No run can go on from the state of one that had them.

        Returns
        -------
        Result
        """
        record = self.record(weather)
        states = self._states_from(state)
        state = states[0]
        rows = _rows_to_run(record, state, until)
        logs = self._empty_logs(record, rows, state)
        books = FleetBooks(self, logs, _months_of(record, rows)) if len(logs) > 1 else None
        processes = list(processes)
        policy_process = getattr(self.policy, "process", None)
        is_resumable = not processes and (not policy_process or getattr(self.policy, "is_resumable", False))
        if policy_process:
            processes.insert(0, policy_process)

        planner = Planner(self, record, logs[0].causes, self._downscaler(record))
        site = Site(planner, states, logs, processes)
        _keep_freed_memory()
        for chunk in record.chunks(rows.start, rows.stop, self._chunk_samples(bool(processes))):
            known = record.atmosphere(chunk)
            if len(known):
                site.run(known)
            state.time_ms = int(record.end_ms[chunk.stop - 1])
            if progress:
                progress((chunk.stop - rows.start) / len(rows))
        if state.clock_ms == 0:
            raise WeatherError(
                "every sample of the weather is missing at the plant's heights. Check the file and place."
            )

        end = state.copy()  # The processes are still alive, and must not reach the state that is given out.
        end.other_plants = [other.copy() for other in states[1:]]
        end.had_processes = not is_resumable
        if is_resumable:  # A user's process may have kept its handle, to read after the run.
            site.close()
        if books:
            return FleetResult(self, logs, books, end, dict(weather.attrs))
        return Result(self, logs[0], end, dict(weather.attrs))

    def record(self, weather: xr.Dataset) -> Record:
        """The weather at the heights that this plant can reach.

        Parameters
        ----------
        weather : xarray.Dataset
            A record as `weather.read` gives.
        """
        rig = self.plant.rig
        return Record(weather, rig.standing_height_m or rig.tether_length_m)

    def months(self, weather: xr.Dataset) -> Months:
        """The calendar months that a run would meet, without the run.

        Parameters
        ----------
        weather : xarray.Dataset
            A record as `weather.read` gives.
        """
        record = self.record(weather)
        return _months_of(record, range(len(record.start_ms)))

    def _states_from(self, state: State | None) -> list[State]:
        """A state for each plant, which the run may change."""
        first = state.copy() if state else State()
        if first.had_processes:
            raise SimulationError(
                "this state is from a run with processes of your own. A running function cannot be stored, so the run "
                "cannot go on from it. Run all of the weather at once."
            )
        others = first.other_plants
        first.other_plants = []
        if first.clock_ms == 0 and not others:
            others = [first.copy() for _ in range(self.fleet.plants - 1)]
        if len(others) + 1 != self.fleet.plants:
            raise SimulationError(
                f"fleet.plants is {self.fleet.plants}, and the state is from a run with {len(others) + 1}. "
                "Go on with the same fleet, or start anew."
            )
        return [first, *others]

    def _empty_logs(self, record: Record, rows: range, state: State) -> list[Log]:
        """Also cuts the first sample short, if the state's time lies within it."""
        began_ms = int(record.start_ms[rows.start]) if state.time_ms is None else state.time_ms
        record.start_ms[rows.start] = max(record.start_ms[rows.start], began_ms)
        elapsed_ms = int(record.end_ms[rows.stop - 1]) - began_ms
        stamps_ms = record.start_ms[rows.start : rows.stop]
        causes = Causes()
        logs = [Log(stamps_ms, rows.start, elapsed_ms, causes) for _ in range(self.fleet.plants)]
        if len(rows) > LONG and len(logs) == 1:
            logs[0].ledgers = DiskList()
        return logs

    def _downscaler(self, record: Record) -> WindDownscaler | None:
        """The source of the 10-minute winds that can break a plant. None if it cannot crash."""
        failure_modes = self.plant.rig.perils
        if not (failure_modes and self.effects.losses):
            return None
        return WindDownscaler.fitted(record, failure_modes.working_height_m, self.outages.seed)

    def _chunk_samples(self, has_processes: bool) -> int:
        if not has_processes:
            return atmosphere.CHUNK_SAMPLES
        samples = atmosphere.CHUNK_SAMPLES // (_HEIGHTS_ALLOWED_FOR * self.fleet.plants)
        return min(max(samples, _SHORTEST_CHUNK), atmosphere.CHUNK_SAMPLES)


def _months_of(record: Record, rows: range) -> Months:
    known = np.concatenate([record.atmosphere(chunk).rows for chunk in record.chunks(rows.start, rows.stop)])
    known_from_ms = record.start_ms[known]
    stamps_ms = record.start_ms[rows.start : rows.stop]
    return Months.of(stamps_ms, int(record.end_ms[rows.stop - 1]), known_from_ms, record.end_ms[known] - known_from_ms)


def _rows_to_run(record: Record, state: State, until: Time | None) -> range:
    first = 0 if state.time_ms is None else int(np.searchsorted(record.end_ms, state.time_ms, side="right"))
    stop = len(record.start_ms) if until is None else int(np.searchsorted(record.start_ms, _time_ms(until)))
    if first >= stop:
        raise SimulationError("the weather has no sample between the state's time and the end. Give later weather.")
    return range(first, stop)


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back, and each chunk would fetch it anew, until it has seen one large block freed."""
    np.empty(31 * 2**20, np.uint8)


def _time_ms(time: Time) -> int:
    try:
        return int(np.array(time, "datetime64[ms]").astype(np.int64))
    except ValueError:
        raise SimulationError(f"until is {time!r}. Write the time in UTC, as 2001-06-01T12:00.") from None
