"""What a process sees of a plant, and how it gives orders."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import isfinite
from numbers import Real
from typing import Any

import simpy
from simpy.events import ProcessGenerator

from ..settings import SimulationError
from .atmosphere import Air, Reading
from .causes import CRASH, CREW_WAIT
from .crew import CrewResource
from .operator import Operator
from .plant import Rig
from .state import MODES, Mode
from .tank import Tank, WaterMeter
from .unit import Hold, Unit
from .winch import Winch

#: Names under which the summary counts other time.
_RESERVED_CAUSES = (CRASH, CREW_WAIT, "winching", *MODES)


class PlantHandle:
    """One plant, as it is at ``env.now``. A process is given one, together with the run's SimPy environment.

    Attributes
    ----------
    number : int
        The plant's place in the fleet, from 1.
    rig : Rig
        Its fixed facts, such as ``tether_length_m`` and ``pressure_height_m``.
    crew : simpy.PriorityResource
        The teams, which all plants share. A request is granted when a team is free and on shift.
    tank : Tank or None
        The tank, with its ``level`` and ``capacity`` in m3. None unless ``supply.demand_m3_per_day`` is set.
    memory : dict
        Numbers and texts that a policy's process keeps. They are stored with the state.

    Examples
    --------
    An inspection of five hours after every hundred::

        def inspection(env, plant):
            while True:
                yield env.timeout(100 * sim.HOUR)
                with plant.grounded("inspection") as landed:
                    yield landed
                    yield env.timeout(5 * sim.HOUR)

        result = scenario.simulate(processes=[inspection])
        result.summary["downtime_hours"]["inspection"]
    """

    def __init__(
        self, unit: Unit, operator: Operator, winch: Winch, meter: WaterMeter, crew: CrewResource, tank: Tank | None
    ) -> None:
        self._unit = unit
        self._operator = operator
        self._winch = winch
        self._meter = meter
        self.number = unit.number + 1
        self.rig: Rig = unit.setup.plant.rig
        self.crew: simpy.PriorityResource = crew
        self.tank = tank
        self.memory: dict[str, Any] = unit.state.memory
        #: The holds that the run before this one ended in. Their start has been logged.
        self._resumed = unit.state.grounded_for
        unit.state.grounded_for = []

    @property
    def mode(self) -> Mode:
        """``"grounded"``, ``"launching"``, ``"operating"`` or ``"descending"``."""
        return self._unit.state.mode

    @property
    def height_m(self) -> float:
        """The height above the ground."""
        unit = self._unit
        if unit.state.mode == "operating":
            on_the_way_m = self._winch.height_on_the_way_m()
            if on_the_way_m is not None:
                return on_the_way_m
            if not unit.state.ice_kg:
                return unit.timetable.heights_m[unit.timetable.sample_at(unit.env.now)]
        self._operator.position.update()
        return unit.state.height_m

    @property
    def time_to_arrive(self) -> int:
        """How long the winch still needs for the move that `fly_at` ordered, as a delay for ``env.timeout``."""
        move = self._unit.state.move
        return max(move.end_ms - self._unit.env.now, 0) if move else 0

    @property
    def lowest_m(self) -> float:
        """The lowest height at which the plant may fly."""
        return self._unit.setup.operations.lowest_flight_m

    @property
    def highest_m(self) -> float:
        """The greatest height that may be ordered: the tether's length, or the weather's top level if that is lower."""
        levels_m = self._winch.chunk.atmosphere.levels_m
        return min(self.rig.tether_length_m, float(levels_m[-1])) if len(levels_m) > 1 else self.rig.tether_length_m

    @property
    def air(self) -> Air:
        """What sensors on the plant read: ``wind_speed_m_s``, ``lwc_g_m3``, ``temperature_c`` and the rest."""
        chunk = self._winch.chunk
        return Reading(chunk.atmosphere, self.height_m, chunk.sample_at(self._unit.env.now))

    @property
    def water_m3(self) -> float:
        """The water that the plant has delivered so far in this run."""
        return self._meter.read_m3()

    def fly_at(self, height_m: float) -> None:
        """Order a height, in place of the policy's from now on.

        A working plant moves there at the winch's speed, and keeps catching on the way. One on the ground goes there
        at its next launch. The policy's thresholds hold at the new height, and a plant that cannot hold it sinks.

        Parameters
        ----------
        height_m : float
            Height above the ground. One beyond the tether's length is taken as that length.

        Raises
        ------
        SimulationError
            If the plant stands on the ground, or the weather does not reach that height.
        """
        if self.rig.standing_height_m:
            raise SimulationError("fly_at is for a plant that flies, and this one stands on the ground.")
        if not isinstance(height_m, Real) or not isfinite(height_m) or height_m <= 0:
            raise SimulationError(f"fly_at needs a height above 0, not {height_m!r}. To land, use plant.grounded.")
        height_m = min(float(height_m), self.rig.tether_length_m)
        if height_m > self.highest_m:
            raise SimulationError(
                f"fly_at was given {height_m:g} m, and the weather reaches only {self.highest_m:g} m. "
                "Order no more than plant.highest_m."
            )
        self._winch.order(height_m, self.height_m)

    @contextmanager
    def grounded(self, cause: str) -> Iterator[simpy.Event]:
        """Bring the plant down, and keep it there until the ``with`` block ends.

        Parameters
        ----------
        cause : str
            The name under which the downtime and the events show.

        Yields
        ------
        simpy.Event
            Succeeds once the plant is on the ground.
        """
        if not isinstance(cause, str) or not cause.strip() or cause in _RESERVED_CAUSES:
            raise SimulationError(f"plant.grounded needs a name of your own for the cause, not {cause!r}.")
        unit = self._unit
        if cause in self._resumed:
            self._resumed.remove(cause)
        else:
            unit.log_event("outage_start", cause)
        unit.state.grounded_for.append(cause)
        is_run_over = False
        try:
            with Hold(unit, cause):
                yield self._operator.landed()
        except GeneratorExit:
            is_run_over = True
            raise
        finally:
            if not is_run_over:
                unit.state.grounded_for.remove(cause)
                unit.log_event("outage_end", cause)

    def __repr__(self) -> str:
        return f"<Plant {self.number}: {self.mode} at {self.height_m:.0f} m>"


#: A generator function, as SimPy's processes are.
Process = Callable[[simpy.Environment, PlantHandle], ProcessGenerator]
