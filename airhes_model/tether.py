"""A hanging tether: how high it lets a plant fly, and how fast its fibre creeps."""

from collections.abc import Iterator

import numpy as np

from .basics import Floats

#: Where the tether's drag is applied, as shares of its length from the top, and the share of the drag at each.
_STRETCHES = (1 / 8, 1 / 4, 1 / 4, 1 / 4, 1 / 8)
_DRAG_SHARE = 1 / 4


def _lifted_m(upward_n: Floats, length_m: float, weight_n_m: Floats) -> Floats:
    """The most tether that the plant can carry. The rest lies on the ground."""
    return np.clip(upward_n / weight_n_m, 0, length_m)


def _drops_m(
    level_n: Floats, upward_n: Floats, length_m: Floats, weight_n_m: Floats, drag_n_m: Floats
) -> Iterator[Floats]:
    """Height that each stretch spans, from the top down.

    Each stretch is an exact catenary, and so is the whole without drag. Between stretches the drag turns the line
    without changing its tension, which for a weightless line is exact too: the cotangent of the slope grows by
    drag over tension.
    """
    upward_n = np.maximum(upward_n, 0)
    weight_n, drag_n = weight_n_m * length_m, drag_n_m * (length_m * _DRAG_SHARE)
    level_squared = level_n * level_n + 1e-12
    tension = np.sqrt(level_squared + upward_n * upward_n)
    for index, share in enumerate(_STRETCHES):
        if index:
            turned = np.sqrt(level_squared) + drag_n * upward_n / tension
            turned *= turned
            upward_squared = upward_n * upward_n
            scale = tension * tension / (turned + upward_squared)
            level_squared, upward_n = turned * scale, np.sqrt(upward_squared * scale)
        upward_n = np.maximum(upward_n - weight_n * share, 0)
        tension_above, tension = tension, np.sqrt(level_squared + upward_n * upward_n)
        yield (tension_above - tension) / weight_n_m


def reach_m(level_n: Floats, upward_n: Floats, length_m: float, weight_n_m: Floats, drag_n_m: Floats = 0.0) -> Floats:
    """Height of the top of a tether that is pulled there by the given force.

    `drag_n_m` is the drag per m of a tether that stands square to the wind.
    """
    return sum(_drops_m(level_n, upward_n, _lifted_m(upward_n, length_m, weight_n_m), weight_n_m, drag_n_m))


def reach_and_length_m(
    height_m: Floats, level_n: Floats, upward_n: Floats, length_m: float, weight_n_m: Floats, drag_n_m: Floats
) -> tuple[Floats, Floats]:
    """The reach, and the tether needed to fly at a height: all of it where that is out of reach."""
    lifted_m = _lifted_m(upward_n, length_m, weight_n_m)
    needed, left_m = 0.0, height_m
    for share, drop_m in zip(_STRETCHES, _drops_m(level_n, upward_n, lifted_m, weight_n_m, drag_n_m), strict=True):
        needed = needed + share * np.clip(left_m / (drop_m + 1e-9), 0, 1)
        left_m = left_m - drop_m
    return height_m - left_m, np.where(left_m > 0, length_m, needed * lifted_m)


def creep_life_years(stress_gpa: Floats) -> Floats:
    """Creep life of Dyneema at a steady stress, as fitted up to 1.5 GPa by the AWE-Eco cost model.

    Beyond that the fit is extended, as far as the fibre's breaking stress.
    """
    stress = np.minimum(stress_gpa, 2.4)
    return np.exp(np.log(10) * (5.2 + stress * (-11.2 + stress * (8.3 - 2.4 * stress))))
