"""The corrected closed form: the paper's integral, without its assumptions about the wind and the operator.

The paper averages the flow over a Rayleigh wind that is independent of the cloud, and has the plant at work whenever
the wind allows. Here the wind has any Weibull shape and a memory, the cloud is correlated with it, and the plant loses
time to the relaunch rule, the winch and outages. No random number is drawn. The manual derives it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from .basics import Floats

#: The bins of the wind are this wide, and reach this far, in its normal score.
_BIN_WIDTH = 0.07
_LOWEST_SCORE = -3.5
_HIGHEST_SCORE = 4.2
#: The times of the year and the day are put into at most this many groups, by their wind.
_GROUPS = 5
#: The least chance of a stop in one step. It keeps the equations solvable where the weather never calls the plant down.
_LEAST_CHANCE = 1e-9


class FlowCurve(NamedTuple):
    """What a plant does in each bin of the wind, like a turbine's power curve."""

    #: Bin ``i`` reaches from edge ``i`` to edge ``i + 1``. [m/s]
    edges_m_s: Floats
    #: The mean flow to the ground while there is a cloud layer, within the hose's limit. [m3/h]
    water_m3_per_h: Floats
    #: Whether the plant must come down, and whether it may go up. In the bins between, it stays as it is.
    must_descend: Floats
    may_launch: Floats
    #: The time that the winch takes to pay out the tether. [h]
    winch_h: Floats


class WindAndCloud(NamedTuple):
    """A climate. Each array has a value for each of some equally long times of the year and the day."""

    weibull_scale_m_s: Floats
    #: The chance of a cloud layer, and the chance that it is not freezing.
    cloud_chance: Floats
    liquid_chance: Floats
    weibull_shape: float
    #: Of the normal scores behind the wind and the cloud.
    correlation: float
    #: The time in which the wind's autocorrelation falls to 1/e, and the time from one sample to the next. [h]
    persistence_h: float
    step_h: float


class Outage(NamedTuple):
    """A recurring stop: the mean time from one start to the next, and its mean length with the landing. [h]"""

    period_h: float
    length_h: float


def bin_edges_m_s(scale_m_s: float, shape: float, thresholds_m_s: Sequence[float]) -> Floats:
    """Cut the wind into bins that are even in its normal score, with an edge at each of the control's thresholds."""
    scores = np.arange(_LOWEST_SCORE, _HIGHEST_SCORE, _BIN_WIDTH)
    edges_m_s = scale_m_s * (-np.log(ndtr(-scores))) ** (1 / shape)
    return np.union1d([0.0, *edges_m_s], [wind for wind in thresholds_m_s if 0 < wind < edges_m_s[-1]])


def corrected_flow_m3_per_h(curve: FlowCurve, climate: WindAndCloud, hold_h: float, outages: Sequence[Outage]) -> float:
    r"""Compute a plant's mean yield of water by the corrected closed form.

    Parameters
    ----------
    curve
        The plant's flow and its control, by wind speed.
    climate
        The wind and the cloud.
    hold_h
        How long the weather must have been fair before a launch. [h]
    outages
        The stops that come whatever the weather.

    Returns
    -------
    float
        The mean flow. [m3/h]

    Notes
    -----
    .. math:: \bar Q = A \sum_i \pi_i \, u_i \, c_i \, Q_i

    Bin :math:`i` of the wind has the probability :math:`\pi_i`, the share :math:`u_i` of its time with the plant on
    station, the chance of cloud :math:`c_i` and the flow in cloud :math:`Q_i`. :math:`A` is the share of the time that
    is free of outages. With cycles, this is averaged over the times of the year and the day.
    """
    availability = float(np.prod([1 - outage.length_h / outage.period_h for outage in outages]))
    stops_per_h = sum(1 / (outage.period_h - outage.length_h) for outage in outages)
    stop_chance = max(-np.expm1(-stops_per_h * climate.step_h), _LEAST_CHANCE)
    by_wind = np.argsort(climate.weibull_scale_m_s)
    has_cycles = np.ptp(climate.weibull_scale_m_s) > 0
    total = 0.0
    for times in np.array_split(by_wind, _GROUPS if has_cycles else 1):
        scale_m_s = float(np.mean(climate.weibull_scale_m_s[times]))
        chain = WindChain.of(curve.edges_m_s, scale_m_s, climate)
        on_station = share_on_station(chain, curve, hold_h / climate.step_h, stop_chance, climate.step_h)
        cloudy = cloud_chances(chain.scores, climate.cloud_chance[times], climate.correlation)
        total += climate.liquid_chance[times] @ cloudy @ (chain.probabilities * on_station * curve.water_m3_per_h)
    return availability * float(total) / len(by_wind)


class WindChain(NamedTuple):
    """The wind as a Markov chain on bins: one step of the first-order autoregression of its normal score."""

    #: For each bin: its probability, and the normal score at its middle.
    probabilities: Floats
    scores: Floats
    #: The chance of going from the bin of each row to that of each column in one step.
    transitions: Floats

    @classmethod
    def of(cls, edges_m_s: Floats, scale_m_s: float, climate: WindAndCloud) -> "WindChain":
        """The last bin takes in all stronger winds."""
        above = np.exp(-((edges_m_s / scale_m_s) ** climate.weibull_shape))
        above[-1] = 0.0
        edge_scores = -ndtri(above)
        scores = np.clip(-ndtri((above[:-1] + above[1:]) / 2), -8, 8)
        memory = np.exp(-climate.step_h / climate.persistence_h) if climate.persistence_h else 0.0
        spread = max(np.sqrt(1 - memory**2), _BIN_WIDTH / 2)  # With less, the chain could not leave a bin.
        memory = np.sqrt(1 - spread**2)
        transitions = np.diff(ndtr((edge_scores - memory * scores[:, None]) / spread), axis=1)
        return cls(-np.diff(above), scores, transitions)


def cloud_chances(wind_scores: Floats, cover: Floats, correlation: float) -> Floats:
    r"""The chance of cloud on (time, bin), by a Gaussian copula.

    .. math:: c = \Phi\left( \frac{\Phi^{-1}(C) + \rho z}{\sqrt{1 - \rho^2}} \right)

    for a cover :math:`C`, a correlation :math:`\rho` and the wind's normal score :math:`z`.
    """
    own_spread = max(np.sqrt(1 - correlation**2), 1e-6)
    return ndtr((ndtri(cover)[:, None] + correlation * wind_scores) / own_spread)


def share_on_station(
    chain: WindChain, curve: FlowCurve, hold_steps: float, stop_chance: float, step_h: float
) -> Floats:
    """For each bin, the share of its time in which a plant that has no outage is on station.

    A plant is up in two ways. It is *ready* when the wind has been fair for the hold, since it would then be launched.
    Or it is *carried*: it was ready before, and since then the wind has been at worst marginal, and no outage has
    brought it down. Each is a row of probabilities over the bins, and multiplying by a matrix takes it one step on.
    """
    steps = chain.transitions
    size = len(steps)
    is_fair = curve.may_launch & ~curve.must_descend
    is_marginal = ~curve.may_launch & ~curve.must_descend
    held_steps = int(hold_steps + 1e-9)
    # The chain's own stationary distribution, which differs from the wind's by the rounding into bins.
    stationary = np.linalg.solve((np.eye(size) - steps + 1).T, np.ones(size))
    to_fair = steps * is_fair
    through_hold = np.linalg.matrix_power(to_fair, held_steps)
    ready = (stationary * is_fair) @ through_hold

    no_stop = 1 - stop_chance
    carried_through_hold = no_stop ** (held_steps + 1) * through_hold @ to_fair
    # The geometric series over the fair steps, from none up to the hold, that follow a marginal one.
    since_marginal = np.linalg.solve(np.eye(size) - no_stop * to_fair, np.eye(size) - carried_through_hold)
    to_marginal = no_stop * steps * is_marginal
    up_in_marginal = np.linalg.solve((np.eye(size) - since_marginal @ to_marginal).T, ready @ to_marginal)
    carried = up_in_marginal @ since_marginal

    becoming_ready = (stationary * ~is_fair) @ to_fair @ through_hold
    after_weather = becoming_ready - up_in_marginal @ carried_through_hold
    after_outage = stop_chance * (ready - after_weather)
    winch_steps = curve.winch_h / step_h
    to_flyable = steps * ~curve.must_descend
    launching = _time_launching(after_weather, hold_steps - held_steps + winch_steps, to_flyable)
    launching += _time_launching(after_outage, winch_steps, to_flyable)
    return np.clip((ready + carried - launching) / np.maximum(stationary, 1e-300), 0, 1)


def _time_launching(launches: Floats, steps_needed: Floats, to_flyable: Floats) -> Floats:
    """The time in each bin, in steps, of launches that start in some bins and take so many steps from each."""
    time = np.zeros(len(launches))
    if launches.sum() <= 0:
        return time
    left = float(np.average(steps_needed, weights=np.maximum(launches, 0)))
    while left > 0 and launches.sum() > _LEAST_CHANCE:
        time += launches * min(left, 1)
        launches = launches @ to_flyable
        left -= 1
    return time
