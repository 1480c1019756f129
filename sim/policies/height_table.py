"""What a plant would make at each height that it could be sent to, and whether its limits allow it there."""

from dataclasses import dataclass, fields

import numpy as np

from airhes_model.basics import WATER_KG_M3, Floats
from weather.dataset import Array

from ..engine.atmosphere import MS_PER_HOUR
from ..engine.flight import Physics
from ..engine.policy import Rules
from ..settings import SimulationError

#: Besides the weather's levels, the heights that are tried are this far apart, counted from the working height.
_SPACING_M = 100.0
#: Around the best of those in each sample, heights are tried this far above and below, in turn.
_REFINEMENTS_M = (50.0, 25.0, 12.5, 6.25, 3.125)
#: A winch that climbs less than this in a step gets heights of its own, so that it can run at full speed.
_SHORT_CLIMB_M = 1000.0
#: The work grows as the square of the number of heights.
_MOST_HEIGHTS = 250


@dataclass(frozen=True)
class HeightTable:
    """Each array is on (sample, choice of height), or on sample alone for a single choice."""

    #: The height that is ordered, and the one at which the plant settles: lower if it sinks, 0 if it cannot fly.
    ordered_m: Array
    settled_m: Array
    tether_m: Array
    #: The plant's product in an hour, with a wet mesh.
    rate: Array
    #: The share of the liquid catch that becomes product.
    delivered_share: Array
    ice_kg_per_h: Array
    is_cold: Array
    #: Whether the wind, the lift and the plant's own limits allow it. Frost is not counted.
    is_within_limits: Array

    @classmethod
    def at(cls, physics: Physics, rules: Rules, height_m: Floats, samples: Array | None = None) -> "HeightTable":
        """A single choice: one height, or one for each sample."""
        flight = physics.fly(height_m, samples)
        wind_m_s = flight.air.wind_speed_m_s
        is_within_limits = flight.airborne & (wind_m_s <= rules.vd_m_s) & (wind_m_s >= rules.vr_m_s)
        for holds in flight.limits.values():
            is_within_limits = is_within_limits & ~np.asarray(holds)
        rate = flight.outputs[physics.plant.product] * flight.airborne
        ice_m3_per_h = flight.outputs.get("ice_m3_per_h", 0.0) * flight.airborne
        liquid_m3_per_h = flight.outputs.get("catch_m3_per_h", 0.0) - ice_m3_per_h
        return cls(
            ordered_m=np.broadcast_to(height_m, len(rate)),
            settled_m=flight.height_m * flight.airborne,
            tether_m=flight.tether_m,
            rate=rate,
            delivered_share=np.divide(rate, liquid_m3_per_h, out=np.ones(len(rate)), where=liquid_m3_per_h > 0),
            ice_kg_per_h=ice_m3_per_h * WATER_KG_M3,
            is_cold=flight.air.temperature_c < 0,
            is_within_limits=is_within_limits,
        )

    @classmethod
    def joined(cls, tables: list["HeightTable"]) -> "HeightTable":
        """The choices of several tables, side by side."""
        return cls(*(np.column_stack([getattr(table, each.name) for table in tables]) for each in fields(cls)))

    @property
    def is_fair(self) -> Array:
        """Whether the plant is within its limits and gathers no ice."""
        return self.is_within_limits & (self.ice_kg_per_h == 0)

    @property
    def fair_rate(self) -> Array:
        """The rate where the weather is fair, and minus infinity elsewhere."""
        return np.where(self.is_fair, self.rate, -np.inf)


def hours_of(physics: Physics) -> Array:
    """How long each sample holds."""
    return (physics.atmosphere.end_ms - physics.atmosphere.start_ms) / MS_PER_HOUR


def winch_m_per_h(physics: Physics) -> float:
    """The tether that the winch moves in an hour; infinite where winching takes no time."""
    return 3600 * physics.operations.winch_speed_m_s if physics.effects.operations else np.inf


def height_table(physics: Physics, rules: Rules, heights_m: tuple[float, ...] = ()) -> HeightTable:
    """The choices in each sample: these heights, or else a ladder of heights and then the sample's own best."""
    rig = physics.plant.rig
    if rig.standing_height_m:
        return HeightTable.joined([HeightTable.at(physics, rules, rig.standing_height_m)])
    if heights_m:
        within_tether_m = np.unique(np.minimum(heights_m, float(rig.tether_length_m)))
        return HeightTable.joined([HeightTable.at(physics, rules, height_m) for height_m in within_tether_m])

    ceiling = HeightTable.at(physics, rules, float(rig.tether_length_m))
    ladder_m = _ladder_m(physics, rules, float(ceiling.settled_m.max()))
    ladder = HeightTable.joined([_below_ceiling(physics, rules, height_m, ceiling) for height_m in ladder_m])
    best_m = _best_heights_m(physics, rules, ladder, ceiling.settled_m)
    return HeightTable.joined([ladder, _below_ceiling(physics, rules, best_m, ceiling)])


def _ladder_m(physics: Physics, rules: Rules, highest_held_m: float) -> Array:
    """The heights that are tried in every sample. Of those that the plant can never hold, only the first is kept."""
    rig = physics.plant.rig
    top_m = float(rig.tether_length_m)
    working_m = min(rules.height_m, top_m)
    lowest_m = min(physics.operations.lowest_flight_m, working_m)
    spacings_m = [_SPACING_M]
    step_h = float(np.median(hours_of(physics)))
    climb_m = rig.slope * winch_m_per_h(physics) * step_h
    if climb_m < _SHORT_CLIMB_M:
        spacings_m.append(climb_m * (1 - 1e-9))  # Rounding must not put the next height out of reach.
    if (highest_held_m - lowest_m) / climb_m > _MOST_HEIGHTS:
        raise SimulationError(
            f"the policy optimal cannot plan steps of {3600 * step_h:.3g} s, in which the winch climbs only "
            f"{climb_m:.2g} m. Give weather with longer steps, or a higher operations.winch_speed_m_s."
        )

    heights_m = [physics.atmosphere.levels_m, np.array([lowest_m, top_m])]
    for spacing_m in spacings_m:
        rungs = np.arange(-((working_m - lowest_m) // spacing_m), (top_m - working_m) // spacing_m + 1)
        heights_m.append(working_m + spacing_m * rungs)
    ladder_m = np.unique(np.concatenate(heights_m))
    ladder_m = ladder_m[(ladder_m >= lowest_m) & (ladder_m <= top_m)]
    return ladder_m[: np.searchsorted(ladder_m, highest_held_m) + 1]


def _below_ceiling(physics: Physics, rules: Rules, height_m: Floats, ceiling: HeightTable) -> HeightTable:
    """As `HeightTable.at`. A plant that is sent above its ceiling sinks to it, which need not be worked out again."""
    ordered_m = np.broadcast_to(height_m, len(ceiling.rate))
    samples = np.flatnonzero((ordered_m < ceiling.settled_m) | (ceiling.settled_m == 0))
    if len(samples) == len(ordered_m):
        return HeightTable.at(physics, rules, height_m)
    arrays = {name: np.array(values) for name, values in vars(ceiling).items()}
    if len(samples):
        below = HeightTable.at(physics, rules, ordered_m[samples] if np.ndim(height_m) else height_m, samples)
        for name, values in vars(below).items():
            arrays[name][samples] = values
    return HeightTable(**arrays | {"ordered_m": ordered_m})


def _best_heights_m(physics: Physics, rules: Rules, ladder: HeightTable, ceiling_m: Array) -> Array:
    """The height with the most product in each sample. It may lie between two rungs, as just below frost."""
    rates = ladder.fair_rate
    rung = rates.argmax(axis=1)
    every = np.arange(len(rung))
    best_m = ladder.ordered_m[every, rung]
    samples = np.flatnonzero(rates[every, rung] > 0)
    if not len(samples):
        return best_m

    lowest_m = ladder.ordered_m[0, 0]
    found_m = ladder.settled_m[samples, rung[samples]]
    found_rate = rates[samples, rung[samples]]
    for offset_m in _REFINEMENTS_M:
        for tried_m in (found_m + offset_m, found_m - offset_m):
            places = np.flatnonzero((tried_m >= lowest_m) & (tried_m < ceiling_m[samples]))
            if len(places):
                rate = HeightTable.at(physics, rules, tried_m[places], samples[places]).fair_rate
                is_better = rate > found_rate[places]
                better = places[is_better]
                found_m[better] = tried_m[better]
                found_rate[better] = rate[is_better]
    best_m[samples] = found_m
    return best_m
