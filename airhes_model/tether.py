"""A hanging tether: how high it lets a plant fly, and how fast its fibre creeps."""

from itertools import pairwise

import numpy as np

from .basics import Floats

#: Where the tether's drag is applied, as shares of its length from the top, and the share of the drag at each.
_STRETCHES = (1 / 8, 1 / 4, 1 / 4, 1 / 4, 1 / 8)
_DRAG_SHARE = 1 / 4
#: The least upward pull, so that a line which lies flat still has a slope.
_TRACE_N = 1e-9


def _lifted_m(upward_n: Floats, length_m: float, weight_n_m: Floats) -> Floats:
    """The most tether that the plant can carry. The rest lies on the ground."""
    return np.minimum(np.maximum(upward_n / weight_n_m, 0.0), length_m)


def _tensions_n(
    level_n: Floats, upward_n: Floats, length_m: Floats, weight_n_m: Floats, drag_n_m: Floats
) -> list[Floats]:
    """Tension at the top and under each stretch. For each m of height, it falls by the weight of a m of tether.

    Each stretch is an exact catenary, and so is the whole without drag. Between stretches the drag turns the line
    without changing its tension, which for a weightless line is exact too: the cotangent of the slope grows by
    drag over tension.
    """
    level_n = np.abs(level_n)
    upward_n = np.maximum(upward_n, _TRACE_N)
    weight_n = weight_n_m * length_m
    drag_n = drag_n_m * (length_m * _DRAG_SHARE)
    tensions = [np.sqrt(level_n * level_n + upward_n * upward_n)]
    for index, share in enumerate(_STRETCHES):
        if index:
            cotangent = level_n / upward_n + drag_n / tensions[-1]
            upward_n = tensions[-1] / np.sqrt(1.0 + cotangent * cotangent)
            level_n = cotangent * upward_n
        upward_n = np.maximum(upward_n - weight_n * share, _TRACE_N)
        tensions.append(np.sqrt(level_n * level_n + upward_n * upward_n))
    return tensions


def reach_m(level_n: Floats, upward_n: Floats, length_m: float, weight_n_m: Floats, drag_n_m: Floats = 0.0) -> Floats:
    """Height of the top of a tether that is pulled there by the given force.

    `drag_n_m` is the drag per m of a tether that stands square to the wind.
    """
    tensions = _tensions_n(level_n, upward_n, _lifted_m(upward_n, length_m, weight_n_m), weight_n_m, drag_n_m)
    return (tensions[0] - tensions[-1]) / weight_n_m


def reach_and_length_m(
    height_m: Floats, level_n: Floats, upward_n: Floats, length_m: float, weight_n_m: Floats, drag_n_m: Floats
) -> tuple[Floats, Floats]:
    """The reach, and the tether needed to fly at a height: all of it where that is out of reach."""
    lifted_m = _lifted_m(upward_n, length_m, weight_n_m)
    tensions = _tensions_n(level_n, upward_n, lifted_m, weight_n_m, drag_n_m)
    needed = 0.0
    at_ground_n = tensions[0] - height_m * weight_n_m
    for share, (above_n, below_n) in zip(_STRETCHES, pairwise(tensions), strict=True):
        needed = needed + share * np.clip((above_n - at_ground_n) / (np.abs(above_n - below_n) + _TRACE_N), 0.0, 1.0)
    reach = (tensions[0] - tensions[-1]) / weight_n_m
    return reach, np.where(reach < height_m, length_m, needed * lifted_m)


def creep_life_years(stress_gpa: Floats) -> Floats:
    """Creep life of Dyneema at a steady stress, as fitted up to 1.5 GPa by the AWE-Eco cost model.

    Beyond that the fit is extended, as far as the fibre's breaking stress.
    """
    stress = np.minimum(stress_gpa, 2.4)
    return np.exp(np.log(10) * (5.2 + stress * (-11.2 + stress * (8.3 - 2.4 * stress))))
