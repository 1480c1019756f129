"""Where a plant settles when it is sent to a height, and what it does there. All on arrays."""

from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from airhes_model.basics import Floats
from airhes_model.practical import density_ratio, hourly_gust_m_s
from airhes_model.tether import reach_and_length_m, reach_m
from weather.dataset import Array

from ..settings import Effects, Operations
from .atmosphere import Air, Atmosphere, Moved
from .plant import Plant, Response

#: The tether's drag is taken at this share of the plant's height: drag near the top tilts all the line below it.
_DRAG_HEIGHT = 2 / 3
_REFINEMENTS = 6
_CLOSE_ENOUGH_M = 1.0
#: So few samples cost less than the calls that work on them, so several levels are tried at once.
_FEW = 2000


@dataclass(frozen=True)
class Flight:
    """An operating plant, sample by sample. Where it cannot stay up, the figures are those at the height sought.

    Attributes
    ----------
    airborne
        Whether it can stay up.
    height_m, tether_m
        Its height above ground, and the length of tether that is paid out, in m.
    air
        The weather at that height.
    outputs
        Rates such as `water_m3_per_h` and `power_kw`.
    settings
        How the plant is set, such as the collector's angle.
    freezing
        Whether its catch freezes at this height.
    tension_n, gust_tension_n
        The tether's tension in the mean wind and in a gust, in N.
    limits
        Causes to come down under any policy.
    air_density_kg_m3
        The density from which the forces were computed.
    still_lift_n
        What would lift the tether if the wind dropped, in N.
    """

    airborne: Array
    height_m: Array
    tether_m: Array
    air: Air
    outputs: dict[str, Floats]
    settings: dict[str, Floats]
    freezing: Array
    tension_n: Array
    gust_tension_n: Array
    limits: dict[str, Floats] = field(default_factory=dict)
    air_density_kg_m3: Floats = np.nan
    still_lift_n: Floats = np.nan


@dataclass(frozen=True)
class Physics:
    """A plant in one chunk of weather, with the share of its gas that is left at each sample."""

    plant: Plant
    effects: Effects
    operations: Operations
    atmosphere: Atmosphere
    gas: Array

    @property
    def sags(self) -> bool:
        return self.effects.tether_sag and self.plant.rig.tether_length_m > 0

    def fly(self, sought_m: Floats, samples: Array | None = None, ice_kg: Floats = 0.0) -> Flight:
        """Send the plant to a height. If the tether sags too much, it sinks to the highest one that it can hold."""
        rig = self.plant.rig
        count = len(self.atmosphere if samples is None else samples)
        air = self.atmosphere.at(sought_m, samples)
        response = self.plant.respond(air, self.effects)
        airborne = np.ones(count, bool)
        if self.sags:
            reach, tether_m = reach_and_length_m(sought_m, *self._hanging(air, response, samples, ice_kg))
            short = np.flatnonzero(reach < sought_m)
            if len(short):
                high_m = np.full(len(short), _pick(sought_m, short), float)
                chosen = short if samples is None else samples[short]
                airborne[short] = False
                sunk = self._sink(high_m, reach[short] - high_m, chosen, _pick(ice_kg, short))
                if sunk:
                    places = short[sunk.places]
                    airborne[places] = True
                    air = Moved(air, count, places, sunk.air)
                    response = response.with_part(count, places, sunk.response)
        else:
            tether_m = np.minimum(sought_m / rig.slope, rig.tether_length_m)
        still_n = self._still_air_lift_n(air, response, samples, ice_kg)
        tension_n, gust_tension_n = self._tensions_n(air, response, still_n)
        return Flight(
            airborne=airborne,
            height_m=np.broadcast_to(air.height_m, count),
            tether_m=np.broadcast_to(tether_m, count),
            air=air,
            outputs=response.outputs,
            settings=response.settings,
            freezing=np.broadcast_to(response.outputs.get("ice_m3_per_h", 0.0) > 0, count),
            tension_n=tension_n,
            gust_tension_n=gust_tension_n,
            limits=response.limits,
            air_density_kg_m3=response.air_density_kg_m3,
            still_lift_n=still_n,
        )

    def spare_reach_m(self, height_m: Floats, samples: Array, ice_kg: Floats = 0.0) -> Array:
        """How far the whole tether would reach above a height, in the weather there. Negative: out of reach."""
        air = self.atmosphere.at(height_m, samples)
        return reach_m(*self._hanging(air, self.plant.respond(air, self.effects), samples, ice_kg)) - height_m

    def holds(self, air: Air, response: Response, samples: Array) -> Array:
        """Whether the tether reaches the height of the air, in some of all the samples."""
        level_n, upward_n, length_m, weight_n_m, drag_n_m = self._hanging(air, response, None, 0.0)
        level_n, upward_n, weight_n_m, drag_n_m = (
            _pick(each, samples) for each in (level_n, upward_n, weight_n_m, drag_n_m)
        )
        return reach_m(level_n, upward_n, length_m, weight_n_m, drag_n_m) >= _pick(air.height_m, samples)

    def tensions_n(self, air: Air, response: Response, samples: Array | None, ice_kg: Floats) -> tuple[Array, Array]:
        """Tension at the top of the tether in the mean wind and in a gust, which finds the plant set for the mean."""
        return self._tensions_n(air, response, self._still_air_lift_n(air, response, samples, ice_kg))

    def room_for_gas(self, height_m: Floats) -> Floats:
        """The share of a full filling that the envelope holds at a height."""
        above_m = height_m - self.plant.rig.pressure_height_m
        return density_ratio(np.maximum(above_m, 0)) if self.effects.real_balloon and np.max(above_m) > 0 else 1.0

    def _tensions_n(self, air: Air, response: Response, still_n: Array) -> tuple[Array, Array]:
        tension_n = np.sqrt(response.drag_n**2 + (still_n + response.lift_n) ** 2)
        if not self.effects.operations:
            return tension_n, tension_n
        pressure_ratio: Floats = self.operations.gust_factor**2
        perils = self.plant.rig.perils
        if perils:
            wind = np.maximum(air.wind_speed_m_s, 0.1)
            pressure_ratio = (hourly_gust_m_s(wind, air.height_m, perils.risk.turbulence) / wind) ** 2
        if air.has("gust_m_s"):
            measured = np.maximum(air.read("gust_m_s") / np.maximum(air.wind_speed_m_s, 0.1), 1) ** 2
            pressure_ratio = np.where(np.isnan(measured), pressure_ratio, measured)
        if perils:
            pressure_ratio = pressure_ratio * perils.risk.dynamic_factor
        in_gust_n = np.sqrt((pressure_ratio * response.drag_n) ** 2 + (still_n + pressure_ratio * response.lift_n) ** 2)
        return tension_n, np.maximum(in_gust_n, tension_n)

    def _still_air_lift_n(self, air: Air, response: Response, samples: Array | None, ice_kg: Floats) -> Array:
        gas = self.gas if samples is None else self.gas.take(samples)
        if self.plant.rig.is_practical:
            gas = np.minimum(gas, self.room_for_gas(air.height_m))
        return response.buoyancy_n * gas - (response.weight_n + self.plant.rig.gravity_m_s2 * ice_kg)

    def _hanging(
        self, air: Air, response: Response, samples: Array | None, ice_kg: Floats
    ) -> tuple[Floats, Floats, float, Floats, Floats]:
        """The arguments of the catenary."""
        rig = self.plant.rig
        upward_n = self._still_air_lift_n(air, response, samples, ice_kg) + response.lift_n
        wind_below = air.at(_DRAG_HEIGHT * air.height_m).wind_speed_m_s
        drag_n_m = 0.5 * (response.tether_drag_m or rig.tether_drag_m) * response.air_density_kg_m3 * wind_below**2
        return response.drag_n, upward_n, rig.tether_length_m, response.tether_weight_n_m, drag_n_m

    def _sink(self, high_m: Array, spare_high_m: Array, samples: Array, ice_kg: Floats) -> "_Sunk | None":
        """The plant at the highest height below `high_m` that it can hold, where there is one.

        The *spare reach* at a height is how far the whole tether would reach above it. The plant settles where that
        is zero, so this first brackets that height between two of the weather's levels, and then closes in on it.
        """
        low, high = self._bracket(_End(high_m, spare_high_m), samples, ice_kg)
        places = np.flatnonzero(low.height_m > 0)
        if not len(places):
            return None
        return self._close_in(places, low.at(places), high.at(places), samples[places], _pick(ice_kg, places))

    def _bracket(self, high: "_End", samples: Array, ice_kg: Floats) -> tuple["_End", "_End"]:
        """Go down the levels to the first within reach. The low end stays at 0 where there is none."""
        lowest_m = self.operations.lowest_flight_m
        low = _End(np.zeros(len(samples)), np.zeros(len(samples)))
        sinking = np.arange(len(samples))
        levels_m = np.append(self.atmosphere.levels_m[self.atmosphere.levels_m > lowest_m][::-1], lowest_m)
        levels_m = levels_m[levels_m < high.height_m.max()]
        while len(sinking) and len(levels_m):
            at_once = max(_FEW // len(sinking), 1)
            tried_m = levels_m[:at_once]
            levels_m = levels_m[at_once:]
            spares_m = self._spares_m(tried_m, samples[sinking], _pick(ice_kg, sinking))
            is_sinking = np.ones(len(sinking), bool)
            for level_m, spare_m in zip(tried_m, spares_m, strict=True):
                is_tried = is_sinking & (high.height_m[sinking] > level_m)
                holds = spare_m >= 0
                for end, is_new_end in ((low, holds), (high, ~holds)):
                    places = np.flatnonzero(is_tried & is_new_end)
                    end.height_m[sinking[places]] = level_m
                    end.spare_m[sinking[places]] = spare_m[places]
                is_sinking &= ~(is_tried & holds)
            sinking = sinking[is_sinking]
        return low, high

    def _close_in(self, places: Array, near: "_End", far: "_End", samples: Array, ice_kg: Floats) -> "_Sunk":
        """False position, with the Illinois rule. Each round goes on only with the samples that are still off."""
        rounds = list[_Sunk]()
        while len(places) and len(rounds) < _REFINEMENTS:
            guess_m = near.height_m + (far.height_m - near.height_m) * near.spare_m / (near.spare_m - far.spare_m)
            air = self.atmosphere.at(guess_m, samples)
            response = self.plant.respond(air, self.effects)
            rounds.append(_Sunk(places, air, response))
            guess = _End(guess_m, reach_m(*self._hanging(air, response, samples, ice_kg)) - guess_m)

            places = np.flatnonzero(np.abs(guess.spare_m) > _CLOSE_ENOUGH_M)
            samples = samples[places]
            ice_kg = _pick(ice_kg, places)
            near, far, guess = (end.at(places) for end in (near, far, guess))
            has_crossed = (guess.spare_m >= 0) != (near.spare_m >= 0)
            far = _End(
                np.where(has_crossed, near.height_m, far.height_m), np.where(has_crossed, near.spare_m, far.spare_m / 2)
            )
            near = guess
        return reduce(lambda later, earlier: earlier.with_part(later), reversed(rounds))

    def _spares_m(self, levels_m: Array, samples: Array, ice_kg: Floats) -> Array:
        """The spare reach on (level, sample)."""
        count = len(levels_m)
        if count == 1:
            return self.spare_reach_m(float(levels_m[0]), samples, ice_kg)[None]
        ice_kg = np.tile(ice_kg, count) if np.ndim(ice_kg) else ice_kg
        return self.spare_reach_m(levels_m.repeat(len(samples)), np.tile(samples, count), ice_kg).reshape(count, -1)


class _End(NamedTuple):
    """One end of a bracket, for each sample: a height, and the spare reach there."""

    height_m: Array
    spare_m: Array

    def at(self, places: Array) -> "_End":
        return _End(self.height_m[places], self.spare_m[places])


class _Sunk(NamedTuple):
    """The plant in some places of a row of samples."""

    places: Array
    air: Air
    response: Response

    def with_part(self, part: "_Sunk") -> "_Sunk":
        count = len(self.places)
        air = Moved(self.air, count, part.places, part.air)
        return _Sunk(self.places, air, self.response.with_part(count, part.places, part.response))


def _pick(values: Floats, index: Array) -> Floats:
    return values[index] if np.ndim(values) else values
