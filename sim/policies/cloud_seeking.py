"""Look for the cloud with nothing but a sensor on the plant."""

from collections.abc import Iterator

import simpy
from simpy.events import ProcessGenerator

from ..engine.clock import HOUR
from ..engine.handle import PlantHandle
from ..engine.policy import Rules
from .threshold import Threshold

#: Between searches, the operator reads the sensor this often.
_READING_EVERY = HOUR
#: The sensor takes this long over a reading, once the plant has arrived.
_SETTLING = HOUR // 60
#: Less liquid water than this counts as clear air.
_CLEAR_G_M3 = 0.01
#: A search starts at once when the reading has fallen to this share of what the last one found.
_FADED = 0.5
#: A search goes no lower than this share of the working height, which was chosen to be in the usual cloud.
_LOWEST_SHARE = 0.4
#: The plant climbs no further once the air is this close to freezing: that is about 150 m below the freezing level.
_FROST_MARGIN_C = 1.0


class CloudSeeking(Threshold):
    """Seek the height with the most cloud water, knowing only what a sensor on the plant has met.

    A search moves the plant in steps of ``control.search_step_m``, at the winch's speed. It goes on through clear air,
    and in cloud for as long as the reading rises. If one direction brings nothing, it tries the other. The plant then
    stays at the best height, until the reading has halved or ``control.search_interval_h`` has passed. It never climbs
    above its pressure height, where it would vent gas.

    Parameters
    ----------
    rules : Rules
        The ``[control]`` table. The plant is launched to its height, and its thresholds hold at every height.
    """

    is_resumable = True

    def process(self, env: simpy.Environment, plant: PlantHandle) -> ProcessGenerator:
        """Read the sensor, and move the plant.

        Parameters
        ----------
        env : simpy.Environment
            The run's environment.
        plant : PlantHandle
            The plant that this process looks after.
        """
        if plant.rig.standing_height_m:
            return
        seeker = _Seeker(self.rules, plant)
        while True:
            yield env.timeout(max(plant.memory.get("next_reading", 0) - env.now, 0))
            seeker.take_reading(int(env.now))
            if seeker.is_searching:
                plant.memory["next_reading"] = env.now + plant.time_to_arrive + _SETTLING
            else:
                plant.memory["next_reading"] = (env.now // _READING_EVERY + 1) * _READING_EVERY


class _Seeker:
    """The search. It counts heights in steps from the working height, and keeps all that it knows in the memory."""

    def __init__(self, rules: Rules, plant: PlantHandle) -> None:
        self.rules = rules
        self.plant = plant
        self.memory = plant.memory
        if "step" not in self.memory:
            self.memory.update(step=0, direction=0, best_g_m3=0.0, next_search=0)

    @property
    def is_searching(self) -> bool:
        return self.memory["direction"] != 0

    def take_reading(self, now: int) -> None:
        memory = self.memory
        if self.plant.mode != "operating":  # The next launch goes to the working height, and starts with a search.
            memory.update(direction=0, next_search=now)
            self._go_to(0)
            return
        lwc_g_m3 = float(self.plant.air.lwc_g_m3)
        if lwc_g_m3 < _CLEAR_G_M3:
            lwc_g_m3 = 0.0
        if self.is_searching:
            self._search_on(now, lwc_g_m3)
        elif now >= memory["next_search"] or lwc_g_m3 < _FADED * memory["best_g_m3"]:
            memory.update(from_step=memory["step"], best_step=memory["step"], best_g_m3=lwc_g_m3)
            memory.update(direction=1, has_turned=False)  # Cloud is wettest near its top, so look up first.
            self._take_a_step(now)

    def _search_on(self, now: int, lwc_g_m3: float) -> None:
        memory = self.memory
        if lwc_g_m3 > memory["best_g_m3"]:
            memory.update(best_step=memory["step"], best_g_m3=lwc_g_m3)
        is_worth_going_on = memory["best_step"] == memory["step"] or memory["best_g_m3"] == 0
        self._take_a_step(now, is_worth_going_on)

    def _take_a_step(self, now: int, is_worth_going_on: bool = True) -> None:
        """Go on, or else turn back past the start, or else settle at the best height."""
        memory = self.memory
        for step, direction in self._next_steps(is_worth_going_on):
            if self._is_allowed(step):
                memory["has_turned"] |= direction != memory["direction"]
                memory["direction"] = direction
                self._go_to(step)
                return
        memory.update(direction=0, next_search=now + round(self.rules.search_interval_h * HOUR))
        self._go_to(memory["best_step"] if memory["best_g_m3"] else 0)

    def _next_steps(self, is_worth_going_on: bool) -> Iterator[tuple[int, int]]:
        memory = self.memory
        direction = memory["direction"]
        if is_worth_going_on:
            yield memory["step"] + direction, direction
        if memory["best_step"] == memory["from_step"] and not memory["has_turned"]:
            yield memory["from_step"] - direction, -direction

    def _is_allowed(self, step: int) -> bool:
        """Within the plant's range; and upward only if the air here leaves a margin to a storm and to frost."""
        plant = self.plant
        rules = self.rules
        height_m = self._height_m(step)
        if step < self.memory["step"]:
            return height_m >= max(plant.lowest_m, _LOWEST_SHARE * rules.height_m)
        if height_m > min(plant.highest_m, plant.rig.pressure_height_m):
            return False
        if plant.height_m < self._height_m(step - 2):  # It has sunk, so it can get no higher.
            return False
        air = plant.air
        is_near_frost = rules.avoid_frost and air.temperature_c < _FROST_MARGIN_C
        return not is_near_frost and bool(air.wind_speed_m_s <= rules.vd_m_s - rules.relaunch_margin_m_s)

    def _go_to(self, step: int) -> None:
        if step != self.memory["step"]:
            self.memory["step"] = step
            self.plant.fly_at(self._height_m(step))

    def _height_m(self, step: int) -> float:
        return min(self.rules.height_m, self.plant.highest_m) + step * self.rules.search_step_m
