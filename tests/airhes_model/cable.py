"""The cable equations, integrated numerically, with nothing shared with the product's formula."""

import numpy as np
from scipy.integrate import solve_ivp


def integrated_height_m(level_n, upward_n, length_m, weight_n_m, drag_n_m):
    """Go down the cable from its top, until its end or until it meets the ground. Drag acts across it."""

    def change(_, state):
        tension, slope, _ = state
        return [
            -weight_n_m * np.sin(slope),
            -(weight_n_m * np.cos(slope) + drag_n_m * np.sin(slope) ** 2) / tension,
            np.sin(slope),
        ]

    def level(_, state):
        return state[1]

    level.terminal = True
    top = [np.hypot(level_n, upward_n), np.arctan2(upward_n, level_n), 0.0]
    return solve_ivp(change, (0, length_m), top, events=level, rtol=1e-9, atol=1e-9).y[2, -1]
