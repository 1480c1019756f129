"""Adds up what a plant did in a chunk, from the history that its processes logged. All on arrays.

The samples are cut at each change in that history. Each piece is a *part-step*, with its own height, loads and outputs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from airhes_model.basics import Floats
from airhes_model.practical import retained_water_m3
from weather.dataset import Array

from .clock import HOUR, Chunk
from .flight import Flight, Physics
from .log import Ledger
from .state import GROUNDED, LAUNCHING, OPERATING, State
from .timetable import Timetable
from .unit import Unit

_J_PER_KWH = 3.6e6
#: The yearly peak is found from at most this much of a run: a century.
_MOST_EXPOSURE_MS = 100 * 8760 * HOUR


def close_books(unit: Unit, chunk: Chunk, counts_water: bool) -> float:
    """Add a chunk to the plant's log, and bring the state's held water and trimmed tether up to date.

    Gives the chunk's water in m3, if that is asked for.
    """
    log = unit.log
    steps = PartSteps(unit, chunk)
    ledger = _ledger(unit, chunk, steps)
    (log.on_ledger or log.ledgers.append)(ledger)
    log.first_rows.append(int(chunk.atmosphere.rows[0]))
    log.known_ms += chunk.end_ms - chunk.start_ms
    log.resumptions.append(chunk.resumptions)
    if unit.timetable.hazards:
        _log_hazards(unit, chunk, steps)
    if not counts_water:
        return 0.0
    return float(np.sum(ledger.outputs.get("water_m3_per_h", 0.0) * ledger.hours * (ledger.mode == OPERATING)))


class PartSteps:
    """The samples of a chunk, cut wherever the plant's mode, stop or timetable changed."""

    def __init__(self, unit: Unit, chunk: Chunk) -> None:
        span_starts, modes, self.span_tethers_m, self.span_slopes, ices_kg = _columns(unit.spans)
        stop_starts, causes, are_sheltered = _columns(unit.stops)
        leg_starts, timetables, are_moves = zip(*unit.legs, strict=True)
        span_starts_ms = span_starts.astype(np.int64)
        stop_starts_ms = stop_starts.astype(np.int64)
        leg_starts_ms = np.array(leg_starts)
        cuts_ms = np.concatenate([span_starts_ms, stop_starts_ms, leg_starts_ms])
        self.edges_ms, self.sample = split(chunk.edges_ms, cuts_ms)
        self.hours = np.diff(self.edges_ms) / HOUR

        self.span_starts_ms = span_starts_ms
        in_span = self._steps_from(span_starts_ms)
        self.mode = modes.astype(np.int8).repeat(in_span)
        self.has_ice = bool(ices_kg.any())
        self.ice_kg = ices_kg.repeat(in_span) if self.has_ice else np.broadcast_to(0.0, len(self.sample))

        in_stop = self._steps_from(stop_starts_ms)
        self.stop_cause = causes.astype(np.int16).repeat(in_stop)
        self.is_sheltered = are_sheltered.astype(bool).repeat(in_stop)

        #: The timetables are laid end to end. Each part-step has its entry among all their samples.
        self.offsets: dict[Timetable, int] = {}
        self.entries = 0
        for timetable in dict.fromkeys(timetables):
            self.offsets[timetable] = self.entries
            self.entries += timetable.count
        shifts = [self.offsets[timetable] - timetable.first for timetable in timetables]
        self.entry = self.sample + np.repeat(shifts, self._steps_from(leg_starts_ms)) if any(shifts) else self.sample
        #: The part-steps with which the winch brings the plant to a height that a process ordered.
        self.moves = self.edges_ms.searchsorted(leg_starts_ms[np.array(are_moves)])

    def column(self, read: Callable[[Timetable], Floats]) -> Array:
        """For each part-step, a value of its timetable's sample. A constant takes no memory."""
        parts = [read(timetable) for timetable in self.offsets]
        if len(parts) > 1:
            spread = [np.broadcast_to(part, each.count) for part, each in zip(parts, self.offsets, strict=True)]
            return np.concatenate(spread)[self.entry]
        return parts[0][self.entry] if np.ndim(parts[0]) else np.broadcast_to(float(parts[0]), len(self.entry))

    def by_timetable(self, steps: Array) -> Iterator[tuple[Timetable, Array, Array]]:
        """Some part-steps in groups: the timetable, those that it holds, and their samples in it."""
        for timetable, offset in self.offsets.items():
            samples = self.entry[steps] - offset
            is_its = (samples >= 0) & (samples < timetable.count)
            if is_its.any():
                yield timetable, steps[is_its], samples[is_its]

    def _steps_from(self, starts_ms: Array) -> Array:
        """The number of part-steps from each start to the next."""
        return np.diff(self.edges_ms.searchsorted(starts_ms), append=len(self.sample))


def _columns(history: Sequence[tuple]) -> Array:
    """A row for each of the numbers that the entries hold."""
    return np.fromiter(chain.from_iterable(history), float, len(history) * len(history[0])).reshape(len(history), -1).T


def split(edges_ms: Array, cuts_ms: Array) -> tuple[Array, Array]:
    """Cut intervals at further times. Gives the new edges, and for each new interval the old one that it lies in."""
    cuts_ms = np.sort(cuts_ms[(cuts_ms > edges_ms[0]) & (cuts_ms < edges_ms[-1])])
    after = edges_ms.searchsorted(cuts_ms)
    is_new = edges_ms[after] != cuts_ms
    is_new[1:] &= cuts_ms[1:] != cuts_ms[:-1]
    places = after[is_new] + np.arange(is_new.sum())
    # Each edge lies as many places on as there are cuts before it.
    count = len(edges_ms) + len(places)
    cuts_before = np.arange(len(places) + 1).repeat(np.diff(places, prepend=0, append=count))
    old = np.arange(count) - cuts_before
    edges_ms = edges_ms.take(old)
    edges_ms[places] = cuts_ms[is_new]
    return edges_ms, old[:-1]


def _ledger(unit: Unit, chunk: Chunk, steps: PartSteps) -> Ledger:
    setup = unit.setup
    rig = setup.plant.rig
    is_working = steps.mode == OPERATING
    outputs, states = _at_work(unit.timetable.flight, steps, is_working)
    gas = steps.column(lambda timetable: timetable.course.physics.gas)

    idle = np.flatnonzero(~is_working)
    for name in ("height_m", "tether_m", "tension_n", "peak_tension_n"):
        states[name][idle] = 0.0
    tether_after_m = states["tether_m"].copy()
    winched = idle[steps.mode[idle] != GROUNDED]
    if len(winched):
        gas_by_sample = np.ones(len(chunk.atmosphere))
        gas_by_sample[steps.sample[winched]] = gas[winched]
        physics = Physics(setup.plant, setup.effects, setup.operations, chunk.atmosphere, gas_by_sample)
        tether_after_m[winched] = _on_the_way(physics, steps, winched, states)

    is_trimmed = ~is_working | steps.column(_is_trimmed)
    is_trimmed[steps.moves] = True
    winch_kwh = _winch_kwh(unit, np.flatnonzero(is_trimmed), tether_after_m, states["tension_n"])
    if rig.hold_up_m3 and setup.effects.hold_up:
        outputs = _after_wetting(outputs, steps.hours * is_working, rig.hold_up_m3, unit.state)
    weather_cause = steps.column(lambda timetable: timetable.stay_down)
    cause = steps.stop_cause + (steps.stop_cause == 0) * weather_cause
    return Ledger(
        row=chunk.atmosphere.rows[steps.sample],
        hours=steps.hours,
        mode=steps.mode,
        cause=cause * (steps.mode == GROUNDED),
        outputs=outputs,
        states=states | {"ice_kg": steps.ice_kg, "gas_fraction": gas},
        winch_kwh=winch_kwh,
    )


def _at_work(example: Flight, steps: PartSteps, is_working: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """The outputs and the states of the plant at work, with the ice that it carried."""
    states_by_timetable = {timetable: _states(timetable.flight) for timetable in steps.offsets}
    outputs = {name: steps.column(lambda each, name=name: each.flight.outputs[name]) for name in example.outputs}  # type: ignore[misc]
    states = {name: steps.column(lambda each, name=name: states_by_timetable[each][name]) for name in _states(example)}  # type: ignore[misc]
    if not steps.has_ice:
        return outputs, states
    outputs = {name: values.copy() for name, values in outputs.items()}
    states = {name: values.copy() for name, values in states.items()}
    for timetable, iced, samples in steps.by_timetable(np.flatnonzero(is_working & (steps.ice_kg > 0))):
        laden = timetable.course.fly(samples, steps.ice_kg[iced])
        for name, values in laden.outputs.items():
            outputs[name][iced] = values
        for name, values in _states(laden).items():
            states[name][iced] = values
    return outputs, states


def _states(flight: Flight) -> dict[str, Array]:
    return {
        "height_m": flight.height_m,
        "tether_m": flight.tether_m,
        "wind_speed_m_s": flight.air.wind_speed_m_s,
        "lwc_g_m3": flight.air.lwc_g_m3,
        "temperature_c": flight.air.temperature_c,
        **flight.settings,
        "tension_n": flight.tension_n,
        "peak_tension_n": flight.gust_tension_n,
    }


def _on_the_way(physics: Physics, steps: PartSteps, winched: Array, states: dict[str, Array]) -> Array:
    """Fill in the states of the part-steps of launches and descents. Gives the tether at the end of each.

    On the way, the plant is loaded as at the top of the stretch that it passes.
    """
    span = steps.span_starts_ms.searchsorted(steps.edges_ms[winched], side="right") - 1
    direction = np.where(steps.mode[winched] == LAUNCHING, 1, -1)
    m_per_ms = direction * physics.operations.winch_speed_m_s / 1000
    before_m = steps.span_tethers_m[span] + m_per_ms * (steps.edges_ms[winched] - steps.span_starts_ms[span])
    after_m = steps.span_tethers_m[span] + m_per_ms * (steps.edges_ms[winched + 1] - steps.span_starts_ms[span])
    slope = steps.span_slopes[span]
    states["tether_m"][winched] = (before_m + after_m) / 2
    states["height_m"][winched] = states["tether_m"][winched] * slope

    samples = steps.sample[winched]
    air = physics.atmosphere.at(np.maximum(before_m, after_m) * slope, samples)
    response = physics.plant.respond(air, physics.effects)
    tension_n, peak_n = physics.tensions_n(air, response, samples, steps.ice_kg[winched])
    states["tension_n"][winched] = tension_n
    states["peak_tension_n"][winched] = peak_n
    return after_m


def _is_trimmed(timetable: Timetable) -> Array:
    """The samples in which the winch follows the tether. Following every one would cost more, the finer the weather."""
    physics = timetable.course.physics
    atmosphere = physics.atmosphere
    interval_ms = round(physics.operations.trim_interval_h * HOUR)
    has_trim = (atmosphere.end_ms - 1) // interval_ms > (atmosphere.start_ms - 1) // interval_ms
    return has_trim | timetable.course.is_moving


def _winch_kwh(unit: Unit, trimmed: Array, tether_after_m: Array, tension_n: Array) -> Array:
    """The electricity for reeling in against the tension, in the part-steps in which the winch runs."""
    state = unit.state
    tethers_m = np.append(state.trimmed_tether_m or 0.0, tether_after_m[trimmed])
    state.trimmed_tether_m = float(tethers_m[-1])
    winch_kwh = np.zeros(len(tension_n))
    if unit.setup.effects.operations:
        work_j = np.maximum(tethers_m[:-1] - tethers_m[1:], 0) * tension_n[trimmed]
        winch_kwh[trimmed] = work_j / (unit.setup.operations.winch_efficiency * _J_PER_KWH)
    return winch_kwh


def _after_wetting(outputs: dict[str, Array], working_h: Array, hold_up_m3: float, state: State) -> dict[str, Array]:
    """Each entry into cloud first wets the mesh, and that water dries off."""
    inflow = outputs["catch_m3_per_h"] - outputs["ice_m3_per_h"]
    inflow_m3 = inflow * working_h
    held = retained_water_m3(inflow_m3, hold_up_m3, state.held_m3)
    share = np.clip(np.diff(held, prepend=state.held_m3) / np.maximum(inflow_m3, 1e-300), 0, 1)
    state.held_m3 = round(float(held[-1]), 12)
    less = {name: outputs[name] * (1 - share) for name in ("water_m3_per_h", "spill_m3_per_h", "power_kw")}
    return outputs | less | {"dried_m3_per_h": inflow * share}


def _log_hazards(unit: Unit, chunk: Chunk, steps: PartSteps) -> None:
    """Log each day's hazard by cause. The first plant also keeps its exposure, for the yearly peak of the tension."""
    log = unit.log
    seconds = steps.hours * 3600
    all_s = np.bincount(steps.entry, seconds, steps.entries)
    unsheltered_s = np.bincount(steps.entry, seconds * ~steps.is_sheltered, steps.entries)
    days = chunk.days
    by_day = np.zeros((4, days[-1] - days[0] + 1))
    keeps_exposure = unit.number == 0 and log.exposure_ms < _MOST_EXPOSURE_MS
    for timetable, offset in steps.offsets.items():
        assert timetable.hazards
        entries = slice(offset, offset + timetable.count)
        exposure = timetable.hazards.exposure
        exposed_s = unsheltered_s[entries] * (exposure.exposed_s > 0)
        day = days[timetable.first : timetable.first + timetable.count] - days[0]
        firsts = np.append(0, np.flatnonzero(day[1:] != day[:-1]) + 1)
        by_day[:, day[firsts]] += timetable.hazards.by_cause(exposed_s, all_s[entries], firsts)
        if keeps_exposure:
            log.exposures.append(replace(exposure, exposed_s=exposed_s))
    log.daily_hazards.append((np.arange(days[0], days[-1] + 1), by_day))
    if keeps_exposure:
        log.exposure_ms += chunk.end_ms - chunk.start_ms
