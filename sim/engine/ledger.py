"""What happened in each part-step: the times between any two changes of weather, outage or mode."""

from dataclasses import dataclass

import numpy as np

from airhes_model.basics import Floats
from airhes_model.practical import retained_water_m3
from weather.dataset import Array

from .atmosphere import MS_PER_HOUR
from .course import Course
from .flight import Flight
from .operator import GROUNDED, LAUNCHING, OPERATING, SPAN
from .slots import Slots, split
from .state import State

_J_PER_KWH = 3.6e6


@dataclass(frozen=True)
class Ledger:
    """One chunk of a run. Every array but `samples` has a value for each part-step, over which it holds."""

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


def write_ledger(course: Course, slots: Slots, spans: list[float], state: State) -> Ledger:
    """Also brings the state's held water and trimmed tether up to date."""
    physics = course.physics
    flight = course.flight
    starts, modes, tethers_m, slopes, ices_kg = np.fromiter(spans, float, len(spans)).reshape(-1, len(SPAN)).T
    starts_ms = starts.astype(np.int64)
    edges_ms, slot = split(slots.edges_ms, starts_ms)
    lengths = np.diff(edges_ms.searchsorted(np.append(starts_ms, edges_ms[-1])))
    sample = slots.sample[slot]
    mode = modes.astype(np.int8).repeat(lengths)
    has_ice = bool(ices_kg.any())
    ice_kg = ices_kg.repeat(lengths) if has_ice else _spread(0.0, sample)
    working = mode == OPERATING

    outputs = {name: _spread(rate, sample) for name, rate in flight.outputs.items()}
    states = {name: _spread(values, sample) for name, values in _states(flight).items()}
    if has_ice and len(iced := np.flatnonzero(working & (ice_kg > 0))):
        laden = course.fly(sample[iced], ice_kg[iced])
        for table, changed in ((outputs, laden.outputs), (states, _states(laden))):
            for name, values in changed.items():
                table[name] = table[name].copy()
                table[name][iced] = values
    idle = np.flatnonzero(~working)
    for name in ("height_m", "tether_m", "tension_n", "peak_tension_n"):
        states[name][idle] = 0.0

    tether_after_m = states["tether_m"].copy()
    moving = idle[mode[idle] != GROUNDED]
    if len(moving):
        span = starts_ms.searchsorted(edges_ms[moving], side="right") - 1
        m_per_ms = np.where(mode[moving] == LAUNCHING, 1, -1) * physics.operations.winch_speed_m_s / 1000
        ends_m = [tethers_m[span] + m_per_ms * (edges_ms[moving + end] - starts_ms[span]) for end in (0, 1)]
        tether_after_m[moving] = ends_m[1]
        states["tether_m"][moving] = (ends_m[0] + ends_m[1]) / 2
        states["height_m"][moving] = states["tether_m"][moving] * slopes[span]
        # On the way, the plant is loaded as at the top of the stretch that it passes.
        air = physics.atmosphere.at(np.maximum(*ends_m) * slopes[span], sample[moving])
        response = physics.plant.respond(air, physics.effects)
        states["tension_n"][moving], states["peak_tension_n"][moving] = physics.tensions_n(
            air, response, sample[moving], ice_kg[moving]
        )
    trimmed = np.flatnonzero(~working | _is_trimmed(course).take(sample))
    trims_m = np.append(state.trimmed_tether_m or 0.0, tether_after_m[trimmed])
    winch_kwh = np.zeros(len(sample))
    state.trimmed_tether_m = float(trims_m[-1])
    if physics.effects.operations:
        work_j = np.maximum(trims_m[:-1] - trims_m[1:], 0) * states["tension_n"][trimmed]
        winch_kwh[trimmed] = work_j / (physics.operations.winch_efficiency * _J_PER_KWH)
    hours = np.diff(edges_ms) / MS_PER_HOUR
    if physics.plant.rig.hold_up_m3 and physics.effects.hold_up:
        outputs = _after_wetting(outputs, hours * working, physics.plant.rig.hold_up_m3, state)
    return Ledger(
        row=physics.atmosphere.rows[sample],
        hours=hours,
        mode=mode,
        cause=slots.wait[slot] * (mode == GROUNDED),
        outputs=outputs,
        states=states | {"ice_kg": ice_kg, "gas_fraction": physics.gas[sample]},
        winch_kwh=winch_kwh,
    )


def _is_trimmed(course: Course) -> Array:
    """The samples in which the winch follows the tether. Following every one would cost more, the finer the weather."""
    atmosphere = course.physics.atmosphere
    interval_ms = round(course.physics.operations.trim_interval_h * MS_PER_HOUR)
    return ((atmosphere.end_ms - 1) // interval_ms > (atmosphere.start_ms - 1) // interval_ms) | course.is_moving


def _after_wetting(outputs: dict[str, Array], working_h: Array, hold_up_m3: float, state: State) -> dict[str, Array]:
    """Each entry into cloud first wets the mesh."""
    inflow = outputs["catch_m3_per_h"] - outputs["ice_m3_per_h"]
    inflow_m3 = inflow * working_h
    held = retained_water_m3(inflow_m3, hold_up_m3, state.held_m3)
    share = np.clip(np.diff(held, prepend=state.held_m3) / np.maximum(inflow_m3, 1e-300), 0, 1)
    state.held_m3 = round(float(held[-1]), 12)
    less = {name: outputs[name] * (1 - share) for name in ("water_m3_per_h", "spill_m3_per_h", "power_kw")}
    return outputs | less | {"dried_m3_per_h": inflow * share}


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


def _spread(values: Floats, sample: Array) -> Array:
    """From samples to part-steps. A constant takes no memory."""
    return values[sample] if np.ndim(values) else np.broadcast_to(float(values), len(sample))
