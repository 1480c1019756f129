"""Simulated storms and forecasts of them, on which both the tests and the benchmarks try the order.

The truth has a wind every ten minutes, and the forecast every hour. Whether the plant is down in time is worked out
from the truth's wind, the tether and the winch, without the engine.
"""

import numpy as np

import scenarios
from scenarios.jobs.twin.comparison import replay_of
from scenarios.jobs.twin.operator_order import order_of
from sim.twin import prospect
from tests.helpers import START, even_weather

HOURS, FINE_H = np.arange(48), np.arange(0, 47, 1 / 6)


def winds(rng, front, count, hours):
    """As shares of the limit. A front's timing is off by an hour and a tenth of the lead, and its strength by 15 %."""
    peak_h, peak, width_h = front
    peak_h = rng.normal(peak_h, 1 + 0.1 * peak_h, (count, 1))
    peak = peak * rng.lognormal(0, 0.15, (count, 1))
    return 0.4 + (peak - 0.4) * np.exp(-0.5 * ((hours - peak_h) / width_h) ** 2)


def hours_to_spare(fronts, storms_each, members, pool=None, name="pilot-sized", keys=None):
    """From landing to the true limit, for a plant that follows one order. It is -inf where that was to stay up.

    The truth is drawn as a member is, until it passes the limit. A front's members come from one `pool`.
    """
    scenario, rng, spare_h = scenarios.load(name, keys or {}), np.random.default_rng(1), []
    replay, limit_m_s = replay_of(scenario), scenario.control.vd_m_s
    reel_in_h = scenario.built.rig.tether_length_m / scenario.operations.winch_speed_m_s / 3600
    for _ in range(fronts):
        width_h = rng.uniform(1, 4)
        front = rng.uniform(6, 30) + 2 * width_h, rng.uniform(0.9, 1.5), width_h
        foreseen = limit_m_s * winds(rng, front, pool or members, HOURS)
        prospects = [prospect(replay, even_weather(wind), None, START) for wind in foreseen]
        is_over = winds(rng, front, 40 * storms_each, FINE_H) > 1
        for over in is_over[is_over.any(axis=1)][:storms_each]:
            drawn = rng.choice(len(prospects), members, replace=False)
            order = order_of(scenario, None, [prospects[each].spells for each in drawn], START)
            start_h = (order.by - START) / np.timedelta64(1, "h") if order.action == "come-down" else np.inf
            spare_h.append(FINE_H[over.argmax()] - start_h - reel_in_h)
    return np.array(spare_h)
