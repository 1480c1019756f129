"""The shape of the hanging tether, and the balance of lift and weight on the whole plant.

`airhes_model.tether` gives a simulation the plant's height, quickly and on arrays. This module follows one tether from
the plant to the winch, which also gives the plant's place downwind and the direction of the pull on the anchor.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ..basics import Floats
from .design import PracticalDesign
from .part_loads import HOSE_ITEMS, WATER_ITEMS, gas_lift_n, masses_kg, wind_forces
from .spec import PracticalSpec

_POINTS = 60
#: Added to a tension, so that a slack line still has a direction.
_TINY_FORCE_N = 1e-9


class HangingTether(NamedTuple):
    """A tether at rest in a steady wind. Its points run from the winch to the plant."""

    downwind_m: Floats
    height_m: Floats
    #: The length that is off the drum and off the ground.
    length_m: float
    #: Its pull on the winch.
    foot_level_n: float
    foot_upward_n: float
    #: The downward part of the wind's force on it.
    wind_down_n: float


def hanging_tether(
    level_n: float, upward_n: float, height_m: float, length_m: float, weight_n_m: float, drag_n_m: float
) -> HangingTether:
    """Follow a tether down from the plant, until it has dropped by the wanted height.

    It ends sooner, and the plant flies lower, if all of it is paid out or the plant can carry no more of it.

    Parameters
    ----------
    level_n, upward_n
        The plant's pull on its top. [N]
    height_m
        The height at which the plant is to fly. [m]
    length_m
        Its whole length. [m]
    weight_n_m
        Its weight w per metre, with the water in it. [N/m]
    drag_n_m
        Its drag q per metre where it stands square to the wind. [N/m]

    Returns
    -------
    HangingTether

    Notes
    -----
    The tether does not stretch, and only the wind across it pulls on it. At the slope s, the level and the upward force
    change with the length l from the top as::

        dH/dl = q sin^3 s        dV/dl = -w - q sin^2 s cos s
    """
    if upward_n <= 0:
        return HangingTether(np.zeros(2), np.zeros(2), 0.0, level_n, upward_n, 0.0)

    def rates(_: float, state: np.ndarray) -> list[float]:
        level, upward, *_rest = state
        tension = np.hypot(level, upward) + _TINY_FORCE_N
        sine = abs(upward) / tension
        cosine = level / tension
        across_n_m = drag_n_m * sine**2
        return [across_n_m * sine, -weight_n_m - across_n_m * cosine, cosine, sine, across_n_m * cosine]

    def meets_the_ground(_: float, state: np.ndarray) -> float:
        """Zero where it has dropped by the height, or lies level."""
        return min(height_m - state[3], state[1])

    meets_the_ground.terminal = True  # type: ignore[attr-defined]
    top = [level_n, upward_n, 0.0, 0.0, 0.0]
    solved = scipy.integrate.solve_ivp(
        rates, (0, length_m), top, events=meets_the_ground, dense_output=True, rtol=1e-8, atol=1e-8
    )
    out_m = float(solved.t[-1])
    level, upward, upwind_m, drop_m, wind_down_n = solved.sol(np.linspace(out_m, 0, _POINTS))
    return HangingTether(
        upwind_m[0] - upwind_m, drop_m[0] - drop_m, out_m, float(level[0]), float(upward[0]), float(wind_down_n[0])
    )


class Balance(NamedTuple):
    """The vertical forces on the whole plant, in one steady wind."""

    wind_m_s: float
    is_wet: bool
    #: Upward is positive. With the winch's pull among them, they add up to 0.
    forces_n: dict[str, float]
    tether: HangingTether


def balance(
    spec: PracticalSpec,
    design: PracticalDesign,
    wind_m_s: float,
    density_kg_m3: float,
    height_m: float,
    *,
    is_wet: bool,
    leaked_days: float,
) -> Balance:
    """Draw up the budget of lift and weight.

    Parameters
    ----------
    spec, design
        The plant, and its sizes.
    wind_m_s
        A steady wind, the same at every height. [m/s]
    density_kg_m3
        Air density. [kg/m3]
    height_m
        The height to which the plant is sent. [m]
    is_wet
        Whether the envelope and the mesh are wet, and the hose is full.
    leaked_days
        The time since the gas was topped up. [days]

    Returns
    -------
    Balance
        The lift of the `gas`, the `wind_on_envelope`, `_mesh`, `_kite` and `_hose`, the weight of each item of
        `masses_kg`, and the pull of the `winch`. Only the hose that is paid out counts. For a plant that cannot lift
        itself, `winch` is upward: the ground carries it.
    """
    constants = spec.real.constants
    length_m = spec.real.plant.tether_length_m
    weights_n = {
        name: constants.gravity_m_s2 * kg * (is_wet or name not in WATER_ITEMS)
        for name, kg in masses_kg(spec, design).items()
    }
    hose_n_m = {name: weights_n.pop(name) / length_m for name in HOSE_ITEMS}
    wind = wind_forces(spec, design, wind_m_s, density_kg_m3)
    on_top_n = {"gas": gas_lift_n(spec, design, density_kg_m3, leaked_days)}
    on_top_n |= {f"wind_on_{name}": float(force.lift_n) for name, force in wind.items()}
    on_top_n |= {name: -weight_n for name, weight_n in weights_n.items()}

    width_m = constants.tether_drag_coefficient * design.hose_outer_diameter_mm / 1000
    tether = hanging_tether(
        level_n=float(sum(force.drag_n for force in wind.values())),
        upward_n=sum(on_top_n.values()),
        height_m=height_m,
        length_m=length_m,
        weight_n_m=sum(hose_n_m.values()),
        drag_n_m=0.5 * density_kg_m3 * wind_m_s**2 * width_m,
    )
    below_n = {name: -weight_n_m * tether.length_m for name, weight_n_m in hose_n_m.items()}
    below_n |= {"wind_on_hose": -tether.wind_down_n, "winch": -tether.foot_upward_n}
    return Balance(wind_m_s, is_wet, on_top_n | below_n, tether)
