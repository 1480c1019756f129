"""Sets up the corrected closed form for a plant and a climate, with the same physics as a run."""

import numpy as np

from airhes_model.corrected import FlowCurve, Outage, WindAndCloud, bin_edges_m_s, corrected_flow_m3_per_h
from weather import Climate
from weather.climate_states import cloud_layers, cloudy_weather, cycle_points

from .engine.atmosphere import MS_PER_HOUR, Atmosphere
from .engine.flight import Physics
from .engine.gas import leak_per_h
from .engine.outages import schedules_of
from .engine.policy import Outlook, Rules
from .engine.setup import Setup
from .engine.state import State
from .policies.threshold import Threshold

#: The effects that need a run: they depend on the order of wet and dry spells, or on gusts.
LEFT_OUT_EFFECTS = ("hold_up", "losses")
#: A plant that sags out of the cloud has a jump in its flow, so each bin of the wind is flown at about so many points.
_POINTS_PER_BIN = 24
#: Multiples of this spread evenly from 0 to 1, in no step with the winds or the layers.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def corrected_water_m3_per_h(setup: Setup, rules: Rules, climate: Climate) -> float:
    """The mean yield of one plant under the threshold policy, with no limit on the crew, in a simulated climate."""
    height_m = setup.plant.rig.standing_height_m or rules.height_m
    cycles = cycle_points(climate, height_m)
    margin_m_s = rules.relaunch_margin_m_s
    thresholds_m_s = np.array([rules.vr_m_s, rules.vr_m_s + margin_m_s, rules.vd_m_s - margin_m_s, rules.vd_m_s])
    shear = (height_m / climate.reference_height_m) ** climate.shear_exponent
    edges_m_s = bin_edges_m_s(cycles.weibull_scale_m_s.mean(), climate.weibull_shape, (thresholds_m_s / shear).tolist())
    curve, hold_h = _flow_curve(setup, rules, climate, edges_m_s, height_m)

    # A storm may last only one sample, and the descent is finished before the next launch.
    hold_h = max(hold_h, float(np.median(curve.winch_h)) - climate.step_h)
    wind_and_cloud = WindAndCloud(
        weibull_scale_m_s=cycles.weibull_scale_m_s,
        cloud_chance=cycles.cloud_chance,
        liquid_chance=cycles.liquid_chance if setup.effects.icing else np.ones(len(cycles.liquid_chance)),
        weibull_shape=climate.weibull_shape,
        correlation=climate.wind_cloud_correlation,
        persistence_h=climate.wind_persistence_h,
        step_h=climate.step_h,
    )
    return corrected_flow_m3_per_h(curve, wind_and_cloud, hold_h, _outages(setup))


def _flow_curve(
    setup: Setup, rules: Rules, climate: Climate, edges_m_s: np.ndarray, height_m: float
) -> tuple[FlowCurve, float]:
    """Fly the plant at some points of each bin, under each cloud layer. Also gives the policy's hold."""
    layers = cloud_layers(climate, height_m)
    points = max(_POINTS_PER_BIN // len(layers.weights), 2)
    through_bin = (np.arange(points) + 0.5) / points
    winds_m_s = edges_m_s[:-1, None] + np.diff(edges_m_s)[:, None] * through_bin
    levels_m, fields = cloudy_weather(climate, winds_m_s.ravel(), layers)
    count = winds_m_s.size * len(layers.weights)
    rows = np.arange(count)
    atmosphere = Atmosphere(levels_m, fields, rows, rows * MS_PER_HOUR, (rows + 1) * MS_PER_HOUR)
    physics = Physics(setup.plant, setup.effects, setup.operations, atmosphere, _gas_shares(setup, count))
    outlook = Outlook(physics, State(), steered_m=height_m)
    orders = Threshold(rules).orders(outlook)
    flight = outlook.fly(height_m)

    def by_bin(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, count).reshape(*winds_m_s.shape, -1).mean(axis=1) @ layers.weights

    must_descend = ~flight.airborne
    for holds in (*orders.come_down.values(), *flight.limits.values()):
        must_descend = must_descend | holds
    winch_h = by_bin(flight.tether_m) / setup.operations.winch_speed_m_s / 3600
    curve = FlowCurve(
        edges_m_s=edges_m_s,
        water_m3_per_h=by_bin(flight.outputs["water_m3_per_h"] * ~must_descend),
        must_descend=by_bin(must_descend) > 0.5,
        may_launch=by_bin(orders.stay_down["relaunch_wait"]) < 0.5,
        winch_h=winch_h * setup.has_winch,
    )
    return curve, orders.hold_h


def _gas_shares(setup: Setup, count: int) -> np.ndarray:
    """The gas that is left at so many times, spread evenly between two top-ups."""
    if "gas_top_up" not in schedules_of(setup):
        return np.ones(count)
    since_top_up_h = 24 * setup.outages.top_up_interval_days * (np.arange(count) * _GOLDEN_RATIO % 1)
    return np.exp(-leak_per_h(setup.outages) * since_top_up_h)


def _outages(setup: Setup) -> list[Outage]:
    """The landing lengthens a stop, and does not put off the next."""
    landing_h = setup.landing_ms / MS_PER_HOUR
    outages = []
    for schedule in schedules_of(setup).values():
        length_h = landing_h + schedule.mean_length_h
        free_h = max(schedule.mean_wait_h - landing_h, 1 / MS_PER_HOUR)
        outages.append(Outage(free_h + length_h, length_h))
    return outages
