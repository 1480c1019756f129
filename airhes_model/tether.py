"""The tether as a hanging cable: how high it lets a plant fly, and how fast its fibre creeps.

The paper takes the tether as straight. A real one sags under its own weight, its water and its drag, so the plant
flies lower than its tether is long. Down a cable of slope s, weight w per m and drag q per m::

    dT/dl = -w sin s        T ds/dl = -(w cos s + q sin^2 s)

Without drag the solution is the catenary. With drag, the tether is taken as five catenaries with the drag at their
joints, which needs no solver and so works on whole arrays.
"""

from itertools import pairwise

import numpy as np

from .basics import Floats

#: The length of each catenary, from the top down, as a share of the tether.
_SEGMENT_SHARES = (1 / 8, 1 / 4, 1 / 4, 1 / 4, 1 / 8)
#: Each of the four joints takes this share of the tether's drag.
_JOINT_DRAG_SHARE = 1 / 4
#: The least upward pull, so that a line which lies flat still has a slope.
_TINY_FORCE_N = 1e-9
_FIBRE_BREAKING_STRESS_GPA = 2.4


def reach_m(level_n: Floats, upward_n: Floats, length_m: float, weight_n_m: Floats, drag_n_m: Floats = 0.0) -> Floats:
    r"""Compute the height that a plant reaches on a sagging tether.

    Parameters
    ----------
    level_n
        Horizontal force on the top of the tether. [N]
    upward_n
        Net upward force on the top of the tether. [N]
    length_m
        Length of the tether. Any of it that the plant cannot lift lies on the ground. [m]
    weight_n_m
        Weight of the tether per metre, with the water in it. [N/m]
    drag_n_m
        Drag per metre of a tether that stands square to the wind. [N/m]

    Returns
    -------
    float or numpy.ndarray
        Height of the top of the tether above its foot. [m]

    Notes
    -----
    Along a cable of weight :math:`w` per metre, the tension falls by :math:`w` for each metre of height, whatever the
    drag across it. So the height is

    .. math:: H = (T_\mathrm{top} - T_\mathrm{foot}) / w

    Without drag the tensions are those of the exact catenary. With drag they are those of five catenaries with the
    drag at their joints.
    """
    lifted_m = _lifted_length_m(upward_n, length_m, weight_n_m)
    tensions_n = _joint_tensions_n(level_n, upward_n, lifted_m, weight_n_m, drag_n_m)
    return (tensions_n[0] - tensions_n[-1]) / weight_n_m


def reach_and_length_m(
    height_m: Floats, level_n: Floats, upward_n: Floats, length_m: float, weight_n_m: Floats, drag_n_m: Floats
) -> tuple[Floats, Floats]:
    """Compute the height that a plant can reach, and how much tether it needs to fly at a chosen height.

    Parameters
    ----------
    height_m
        The height at which the plant is to fly. [m]
    level_n, upward_n, length_m, weight_n_m, drag_n_m
        As for `reach_m`.

    Returns
    -------
    reach : float or numpy.ndarray
        The greatest height, with all the tether paid out. [m]
    length : float or numpy.ndarray
        The tether paid out at `height_m`, or all of it where that height is out of reach. [m]
    """
    lifted_m = _lifted_length_m(upward_n, length_m, weight_n_m)
    tensions_n = _joint_tensions_n(level_n, upward_n, lifted_m, weight_n_m, drag_n_m)
    greatest_height_m = (tensions_n[0] - tensions_n[-1]) / weight_n_m

    # The winch is where the tension has fallen by the weight of `height_m` of tether.
    at_winch_n = tensions_n[0] - height_m * weight_n_m
    share_paid_out = 0.0
    for segment_share, (top_n, foot_n) in zip(_SEGMENT_SHARES, pairwise(tensions_n), strict=True):
        above_winch = (top_n - at_winch_n) / (np.abs(top_n - foot_n) + _TINY_FORCE_N)
        share_paid_out = share_paid_out + segment_share * np.clip(above_winch, 0.0, 1.0)
    paid_out_m = np.where(greatest_height_m < height_m, length_m, share_paid_out * lifted_m)
    return greatest_height_m, paid_out_m


def creep_life_years(stress_gpa: Floats) -> Floats:
    r"""Compute the time in which Dyneema fibre fails by creep under a steady stress.

    Parameters
    ----------
    stress_gpa
        Tensile stress in the fibre. [GPa]

    Returns
    -------
    float or numpy.ndarray
        Time to failure. [years]

    Notes
    -----
    For a stress :math:`s` in GPa, the AWE-Eco cost model fits

    .. math:: \log_{10}(\mathrm{years}) = 5.2 - 11.2 s + 8.3 s^2 - 2.4 s^3

    The fit holds up to 1.5 GPa. It is extended here as far as the fibre's breaking stress of 2.4 GPa.

    References
    ----------
    AWE-Eco, the cost model for airborne wind energy (awegroup/AWE-Eco).
    """
    stress = np.minimum(stress_gpa, _FIBRE_BREAKING_STRESS_GPA)
    log10_years = 5.2 + stress * (-11.2 + stress * (8.3 - 2.4 * stress))
    return np.exp(np.log(10) * log10_years)


def _lifted_length_m(upward_n: Floats, length_m: float, weight_n_m: Floats) -> Floats:
    """The most tether that the plant can carry. The rest lies on the ground."""
    return np.minimum(np.maximum(upward_n / weight_n_m, 0.0), length_m)


def _joint_tensions_n(
    level_n: Floats, upward_n: Floats, length_m: Floats, weight_n_m: Floats, drag_n_m: Floats
) -> list[Floats]:
    """The tension at the top of the tether, and at the foot of each segment.

    Along a segment the weight lowers the upward force, as in any catenary. At a joint the drag turns the line without
    changing its tension: the cotangent of the slope grows by drag over tension, which is exact for a weightless line.
    """
    level_n = np.abs(level_n)
    upward_n = np.maximum(upward_n, _TINY_FORCE_N)
    weight_n = weight_n_m * length_m
    joint_drag_n = drag_n_m * (length_m * _JOINT_DRAG_SHARE)
    tension_n = np.sqrt(level_n * level_n + upward_n * upward_n)
    tensions_n = [tension_n]
    for segment, share in enumerate(_SEGMENT_SHARES):
        if segment > 0:
            cotangent = level_n / upward_n + joint_drag_n / tension_n
            upward_n = tension_n / np.sqrt(1.0 + cotangent * cotangent)
            level_n = cotangent * upward_n
        upward_n = np.maximum(upward_n - weight_n * share, _TINY_FORCE_N)
        tension_n = np.sqrt(level_n * level_n + upward_n * upward_n)
        tensions_n.append(tension_n)
    return tensions_n
