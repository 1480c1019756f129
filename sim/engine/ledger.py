"""What happened in each part-step: the times between any two changes of weather, outage or mode."""

from dataclasses import dataclass

import numpy as np

from weather.form import Array

from .course import Course
from .flight import Flight
from .operator import Span
from .sky import MS_PER_HOUR
from .slots import Slots, split
from .state import MODES

GROUNDED, LAUNCHING, OPERATING, DESCENDING = range(len(MODES))
_J_PER_KWH = 3.6e6


@dataclass(frozen=True)
class Ledger:
    """One piece of a run. Every array but `samples` has a value for each part-step, over which it holds."""

    #: The part-step's sample in the whole record.
    row: Array
    hours: Array
    mode: Array
    #: Why the plant is grounded; 0 in other modes.
    cause: Array
    #: The rates of the plant at work, whether or not it was.
    outputs: dict[str, Array]
    #: Heights, loads, settings and weather.
    states: dict[str, Array]
    winch_kwh: Array


def write_ledger(course: Course, slots: Slots, spans: list[Span], tether_before_m: float) -> Ledger:
    physics, flight = course.physics, course.flight
    starts_ms, modes, tethers_m, slopes, ices_kg = (np.array(column) for column in zip(*spans, strict=True))
    edges_ms, slot = split(slots.edges_ms, starts_ms)
    lengths = np.diff(np.searchsorted(edges_ms, starts_ms), append=len(slot))
    sample, mode, ice_kg = slots.sample[slot], modes.astype(np.int8).repeat(lengths), ices_kg.repeat(lengths)
    working = mode == OPERATING

    outputs = {name: _spread(rate, sample) for name, rate in flight.outputs.items()}
    states = {name: _spread(values, sample) for name, values in _states(flight).items()}
    iced = np.flatnonzero(working & (ice_kg > 0))
    if len(iced):
        laden = course.fly(sample[iced], ice_kg[iced])
        for table, changed in ((outputs, laden.outputs), (states, _states(laden))):
            for name, values in changed.items():
                table[name] = table[name].copy()
                table[name][iced] = values
    idle = np.flatnonzero(~working)
    for name in ("height_m", "tether_m", "tension_n", "peak_tension_n"):
        states[name] = np.require(states[name], requirements="W")
        states[name][idle] = 0.0

    tether_after_m = states["tether_m"].copy()
    moving = np.flatnonzero((mode == LAUNCHING) | (mode == DESCENDING))
    if len(moving):
        span = np.searchsorted(starts_ms, edges_ms[moving], side="right") - 1
        m_per_ms = np.where(mode[moving] == LAUNCHING, 1, -1) * physics.operations.winch_speed_m_s / 1000
        ends_m = [tethers_m[span] + m_per_ms * (edges_ms[moving + end] - starts_ms[span]) for end in (0, 1)]
        tether_after_m[moving], states["tether_m"][moving] = ends_m[1], (ends_m[0] + ends_m[1]) / 2
        states["height_m"][moving] = states["tether_m"][moving] * slopes[span]
        # On the way, the plant is loaded as at the top of the stretch that it passes.
        air = physics.sky.at(np.maximum(*ends_m) * slopes[span], sample[moving])
        response = physics.plant.respond(air, physics.effects)
        states["tension_n"][moving], states["peak_tension_n"][moving] = physics.tensions_n(
            air, response, sample[moving], ice_kg[moving]
        )
    reeled_m = np.maximum(-np.diff(tether_after_m, prepend=tether_before_m), 0) * physics.effects.operations
    return Ledger(
        row=physics.sky.rows[sample],
        hours=np.diff(edges_ms) / MS_PER_HOUR,
        mode=mode,
        cause=slots.wait[slot] * (mode == GROUNDED),
        outputs=outputs,
        states=states | {"ice_kg": ice_kg, "gas_fraction": physics.gas[sample]},
        winch_kwh=reeled_m * states["tension_n"] / (physics.operations.winch_efficiency * _J_PER_KWH),
    )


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


def _spread(values: Array, sample: Array) -> Array:
    """From samples to part-steps. A constant takes no memory."""
    return values.take(sample) if np.ndim(values) else np.broadcast_to(float(values), len(sample))
