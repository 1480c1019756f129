"""What a policy sees, and what it answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from airhes_base.keys import bounded, key
from airhes_model.basics import Floats
from airhes_model.shared_keys import Thresholds
from weather.dataset import Array

from ..settings import SimulationError
from .atmosphere import MS_PER_HOUR, Air
from .course import Course
from .flight import Flight, Physics
from .plant import Response
from .state import State


@bounded(SimulationError)
@dataclass(frozen=True, kw_only=True)
class Rules(Thresholds):
    """The control thresholds, and the settings of the policies."""

    height_m: float = key(1500.0, "Working height above ground", ge=0.01, le=20000)
    policy: str = key(
        "threshold",
        "threshold, cloud-seeking, on-demand, cloud-following, look-ahead, optimal (an upper bound), "
        "or your own as file.py:Class",
    )
    relaunch_margin_m_s: float = key(2.0, "Launch only when the wind is this far inside Vr and Vd", ge=0, le=100)
    relaunch_hold_h: float = key(1.0, "Launch only when the weather has allowed it for this long", ge=0, le=8760)
    avoid_frost: bool = key(True, "Come down from freezing cloud at once; false: stay until the ice limit")
    dead_band_pct: float = key(20.0, "cloud-following: move only for this much more catch", ge=0, le=1e4)
    forecast_horizon_h: float = key(12.0, "look-ahead: how far the forecast reaches", gt=0, le=720)
    forecast_error_pct: float = key(15.0, "look-ahead: error of wind and yield at the horizon", ge=0, le=300)
    forecast_error_c: float = key(1.0, "look-ahead: error of temperature at the horizon", ge=0, le=20)
    forecast_seed: int = key(1, "look-ahead: the same seed gives the same forecast errors", ge=0, lt=2**32)
    refill_below_pct: float = key(80.0, "on-demand: stay down while the tank is fuller than this", ge=0, le=100)
    search_interval_h: float = key(6.0, "cloud-seeking: time from one search for the cloud to the next", ge=1, le=8760)
    search_step_m: float = key(100.0, "cloud-seeking: height between two readings of a search", ge=20, le=2000)
    launch_cost_h: float = key(2.0, "look-ahead: a launch must promise this many hours of rated yield", ge=0, le=720)


@dataclass(frozen=True)
class Orders:
    """A policy's answer. Each array has one value for each sample of the outlook.

    Parameters
    ----------
    height_m
        The height to seek, in m above ground.
    come_down
        For each cause, the samples at which the plant must be on the ground. Downtime is counted under the first
        cause that holds.
    stay_down
        For each cause, the samples at which a plant that is down may not launch.
    hold_h
        The plant may launch once no cause has held for this many hours.
    """

    height_m: Floats
    come_down: Mapping[str, Array] = field(default_factory=dict)
    stay_down: Mapping[str, Array] = field(default_factory=dict)
    hold_h: float = 0.0


class Outlook:
    """A stretch of weather, and the plant's state at its start.

    The order for a sample may use that sample and earlier ones. Only a policy that declares a `horizon_h` may look
    further, through `ahead`.
    """

    def __init__(
        self, physics: Physics, state: State, ahead: Callable[[], Physics] | None = None, steered_m: float | None = None
    ) -> None:
        #: The height that a process has ordered, if one has. The plant then flies there, whatever the policy asks.
        self._steered_m = steered_m
        self._physics = physics
        self._ahead = ahead
        self._course: Course | None = None
        self._held: tuple[Air, Response] | None = None
        self.state = state
        self.plant = physics.plant
        self.effects = physics.effects
        self.operations = physics.operations
        #: The heights on which the weather is given.
        self.levels_m = physics.atmosphere.levels_m

    def __len__(self) -> int:
        return len(self._physics.atmosphere)

    @property
    def time(self) -> Array:
        """When each sample starts, in UTC."""
        return self._physics.atmosphere.start_ms.view("datetime64[ms]")

    @property
    def hours(self) -> Array:
        """How long each sample holds."""
        return (self._physics.atmosphere.end_ms - self._physics.atmosphere.start_ms) / MS_PER_HOUR

    @property
    def launches(self) -> bool:
        """Whether going up again is work that is worth a wait."""
        return self.effects.operations and not self.plant.rig.is_net

    def air(self, height_m: Floats) -> Air:
        """The weather at a height.

        Parameters
        ----------
        height_m
            The height above ground, in m: one number, or one for each sample.
        """
        return self._physics.atmosphere.at(height_m)

    def can_reach(self, height_m: float, where: Array) -> Array:
        """Whether the plant could hold a height, at each sample.

        Parameters
        ----------
        height_m
            The height above ground, in m.
        where
            A mask of the samples to try. The rest are False.
        """
        reachable = where & (height_m <= self.plant.rig.tether_length_m)
        samples = np.flatnonzero(reachable)
        if self._physics.sags and len(samples):
            reachable[samples] = self._physics.holds(*self._held_at(height_m), samples)
        return reachable

    def fly(self, height_m: Floats) -> Flight:
        """What the plant would meet and do, free of ice, if it were ordered to a height.

        Parameters
        ----------
        height_m
            The height above ground, in m: one number, or one for each sample.
        """
        return self._course_to(height_m).flight

    def ahead(self) -> "Outlook":
        """The same samples and those up to the policy's `horizon_h` after them, for a plant with all its gas."""
        if self._ahead is None:
            raise SimulationError("only a look-ahead policy may use the future. Give the policy a horizon_h above 0.")
        return Outlook(self._ahead(), State(), steered_m=self._steered_m)

    def _held_at(self, height_m: float, air: Air | None = None) -> tuple[Air, Response]:
        """The plant at a height, whether or not it could get there."""
        if self._held is None or not np.array_equal(self._held[0].height_m, height_m):
            air = air or self.air(height_m)
            self._held = air, self.plant.respond(air, self.effects)
        return self._held

    def _course_to(self, height_m: Floats) -> Course:
        if self._steered_m is not None:
            self._course = self._course or Course(self._physics, self._steered_m, None)
        elif self._course is None or not np.array_equal(self._course.ordered_m, height_m):
            self._course = Course(self._physics, np.array(height_m, float)[()], self.state)
        return self._course


class Policy(Protocol):
    """Anything with the method `orders`, which decides from the weather, on arrays.

    A policy that reacts to the plant also has a method ``process(env, plant)``: a SimPy process, which is started for
    each plant and given a `PlantHandle`. If that keeps all that it knows in ``plant.memory``, the policy may say
    ``is_resumable = True``, and a run can then go on from a stored state.

    Two more attributes are optional. With ``horizon_h`` above 0, the policy may read that many hours of the future,
    through `Outlook.ahead`. With ``uses_tank = True`` it says that it flies by the tank's level, so that it is judged
    by the water that is delivered.
    """

    def orders(self, outlook: Outlook) -> Orders:
        """Decide for a stretch of weather. This is called for one stretch after another, and should keep no memory.

        Parameters
        ----------
        outlook : Outlook
            The weather, and the plant's state at its start.
        """
