"""Fly only when the tank needs water."""

import simpy
from simpy.events import ProcessGenerator

from ..engine.clock import HOUR
from ..engine.handle import PlantHandle
from ..settings import SimulationError
from .threshold import Threshold

#: The operator reads the tank's gauge this often.
_READING_EVERY = HOUR


class OnDemand(Threshold):
    """Come down when the tank is full, and stay down while it holds more than ``control.refill_below_pct``.

    Water that overflows earns nothing, so this saves the wear and the risk of the flights that would make it.

    Parameters
    ----------
    rules : Rules
        The ``[control]`` table. Its height and thresholds hold as for `Threshold`.
    """

    is_resumable = True
    #: The tank is part of the run, and starts full.
    uses_tank = True

    def process(self, env: simpy.Environment, plant: PlantHandle) -> ProcessGenerator:
        """Watch the tank.

        Parameters
        ----------
        env : simpy.Environment
            The run's environment.
        plant : PlantHandle
            The plant whose tank is watched.
        """
        tank = plant.tank
        if tank is None:
            raise SimulationError("the policy on-demand needs a demand. Set supply.demand_m3_per_day.")
        if not tank.capacity:
            raise SimulationError("the policy on-demand watches a tank, and supply.tank_m3 is 0. Give the tank a size.")
        refill_below_m3 = tank.capacity * self.rules.refill_below_pct / 100
        memory = plant.memory

        def has_enough() -> bool:
            return tank.level > refill_below_m3 or tank.level >= tank.capacity

        while True:
            if not memory.get("is_resting"):
                yield env.timeout(-env.now % _READING_EVERY)
                while not (has_enough() and (tank.level >= tank.capacity or plant.mode == "grounded")):
                    yield env.timeout(_READING_EVERY)
            with plant.grounded("tank_full"):
                memory["is_resting"] = True
                yield env.timeout(-env.now % _READING_EVERY)
                while has_enough():
                    yield env.timeout(_READING_EVERY)
                memory["is_resting"] = False
