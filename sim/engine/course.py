"""The heights that a policy orders, as far as the winch can follow them."""

from dataclasses import replace

import numpy as np

from airhes_model.basics import Floats
from weather.dataset import Array

from ..settings import SimulationError
from .flight import Flight, Physics
from .state import State


class Course:
    """Ordered heights, limited to the tether's length and the winch's speed, and the flight along them.

    While the winch moves the plant between two heights, it yields the mean of what it would at each.
    """

    def __init__(self, physics: Physics, ordered_m: Floats, state: State | None) -> None:
        """With no `state`, the plant is at the height already: a process has had the winch take it there."""
        rig = physics.plant.rig
        atmosphere = physics.atmosphere
        if np.shape(ordered_m) not in ((), (len(atmosphere),)) or not np.all(np.asarray(ordered_m, float) > 0):
            raise SimulationError("the policy must order a height_m above 0: one number, or one for each sample.")
        self.physics = physics
        self.ordered_m = ordered_m
        self._state = state
        self.height_m: Floats = rig.standing_height_m or np.minimum(ordered_m, float(rig.tether_length_m))
        self._moving_share: Array | None = None
        first_m = float(np.ravel(self.height_m)[0])
        came_from_m = first_m if state is None or state.winched_height_m is None else state.winched_height_m
        most_tether_m = physics.operations.winch_speed_m_s / 1000 * (atmosphere.end_ms - atmosphere.start_ms)
        if physics.effects.operations and (np.ndim(self.height_m) or came_from_m != first_m):
            most_m = rig.slope * most_tether_m
            path_m = _rate_limited(np.append(came_from_m, np.broadcast_to(self.height_m, len(atmosphere))), most_m)
            self._from_m = path_m[:-1]
            self.height_m = path_m[1:]
            self._moving_share = np.abs(self.height_m - self._from_m) / most_m
        self.flight = self._at_heights(None, 0.0)
        #: The shortest and the longest tether that the winch can reach in each sample.
        self._reach_m: tuple[Array, Array] | None = None
        if state and physics.effects.operations and most_tether_m.min() < rig.tether_length_m:
            tether_m = self.flight.tether_m
            before_m = tether_m[0] if state.winched_tether_m is None else state.winched_tether_m
            path_m = _rate_limited(np.append(before_m, tether_m), most_tether_m)[:-1]
            self._reach_m = path_m - most_tether_m, path_m + most_tether_m
            self.flight = self._within_reach(self.flight, slice(None))

    @property
    def is_moving(self) -> Array | bool:
        """Whether the winch is taking the plant to another height."""
        return False if self._moving_share is None else self._moving_share > 0

    def with_physics(self, physics: Physics) -> "Course":
        """The same orders, for a plant with other gas."""
        return Course(physics, self.ordered_m, self._state)

    def ends(self) -> tuple[float, float, float]:
        """In the last sample: the ordered height, and the height and the tether as far as the winch had got."""
        return float(np.ravel(self.ordered_m)[-1]), float(np.ravel(self.height_m)[-1]), float(self.flight.tether_m[-1])

    def fly(self, samples: Array, ice_kg: Floats) -> Flight:
        """The flight over some samples, carrying some ice."""
        return self._within_reach(self._at_heights(samples, ice_kg), samples)

    def _within_reach(self, flight: Flight, samples: Array | slice) -> Flight:
        if self._reach_m is None:
            return flight
        tether_m = np.clip(flight.tether_m, self._reach_m[0][samples], self._reach_m[1][samples])
        return replace(flight, tether_m=tether_m, height_m=np.minimum(flight.height_m, tether_m))

    def _at_heights(self, samples: Array | None, ice_kg: Floats) -> Flight:
        height_m = self.height_m[samples] if samples is not None and np.ndim(self.height_m) else self.height_m
        flight = self.physics.fly(height_m, samples, ice_kg)
        if self._moving_share is None:
            return flight
        moving = np.flatnonzero(self._moving_share if samples is None else self._moving_share[samples])
        if not len(moving):
            return flight
        chosen = moving if samples is None else samples[moving]
        before = self.physics.fly(self._from_m[chosen], chosen, ice_kg[moving] if np.ndim(ice_kg) else ice_kg)
        outputs = {name: np.array(np.broadcast_to(rate, len(flight.airborne))) for name, rate in flight.outputs.items()}
        for name, rate in outputs.items():
            rate[moving] += self._moving_share[chosen] / 2 * (before.outputs[name] * before.airborne - rate[moving])
        gust_tension_n = flight.gust_tension_n.copy()
        gust_tension_n[moving] = np.maximum(gust_tension_n[moving], before.gust_tension_n)
        return replace(flight, outputs=outputs, gust_tension_n=gust_tension_n)


def _rate_limited(wanted_m: Array, most_m: Array) -> Array:
    """Follow the heights from the first, moving no more than `most_m` in each step."""
    path_m = wanted_m.astype(float)
    for step in np.flatnonzero(np.abs(np.diff(wanted_m)) > most_m).tolist():
        while step < len(most_m) and abs(path_m[step + 1] - path_m[step]) > most_m[step]:
            path_m[step + 1] = path_m[step] + np.copysign(most_m[step], path_m[step + 1] - path_m[step])
            step += 1
    return path_m
