"""Seek the height with the most catch."""

from functools import cache, lru_cache

import numpy as np

from airhes_model.basics import Floats
from weather.dataset import Array

from ..engine.policy import Outlook
from .threshold import Threshold

#: A gain smaller than this share of the rated yield is never worth a move.
_TRIFLE = 0.001


class CloudFollowing(Threshold):
    """Go to the reachable level with the most catch now, if that beats the present one by the dead band.

    A level at which the thresholds would bring the plant down is left for any level at which they would not.

    Parameters
    ----------
    rules
        The thresholds and settings: a scenario's `control` table.
    """

    def height_m(self, outlook: Outlook) -> Floats:
        rig = outlook.plant.rig
        start_m = outlook.state.ordered_height_m or self.rules.height_m
        if rig.standing_height_m:
            return rig.standing_height_m
        levels = outlook.levels_m
        levels = levels[(levels >= outlook.operations.lowest_flight_m) & (levels <= rig.tether_length_m)]
        heights = np.union1d(levels, [self.rules.height_m, start_m])
        scores = np.empty((len(heights), len(outlook)))
        # A plant that only catches cloud, and has no limits of its own, need not be tried at a level that has none.
        needs_cloud = outlook.plant.intake == "catch_m3_per_h" and not outlook._held_at(start_m)[1].limits
        for score, height in zip(scores, heights.tolist(), strict=True):
            score[:] = self._score(outlook, height, needs_cloud)
        best = scores.max(axis=0)
        are_best = scores == best
        factor = 1 + self.rules.dead_band_pct / 100
        trifle = _TRIFLE * outlook.plant.rated_output

        @cache
        def leaves(level: int) -> bytes:
            return (best > np.maximum(scores[level] * factor, scores[level]) + trifle).tobytes()

        orders_m = np.empty(len(outlook))
        level = int(np.searchsorted(heights, start_m))
        sample = 0
        move = leaves(level).find(1)
        while move >= 0:
            orders_m[sample:move] = heights[level]
            level = _nearest(are_best[:, move].tobytes(), level)
            sample = move
            move = leaves(level).find(1, sample)
        orders_m[sample:] = heights[level]
        return orders_m

    def _score(self, outlook: Outlook, height_m: float, needs_cloud: bool) -> Array:
        """The catch at a level; 0 where it is out of reach, and below 0 where the plant may not stay there."""
        air = outlook.air(height_m)
        forbidden = -1 - outlook.plant.rated_output
        allowed = (air.wind_speed_m_s <= self.rules.vd_m_s) & (air.wind_speed_m_s >= self.rules.vr_m_s)
        if needs_cloud and not air.lwc_g_m3.any():
            return forbidden * ~allowed
        _, response = outlook._held_at(height_m, air)
        intake = response.outputs[outlook.plant.intake]
        allowed &= response.outputs.get("ice_m3_per_h", 0.0) == 0
        for holds in response.limits.values():
            allowed &= ~holds
        reachable = outlook.can_reach(height_m, allowed & (intake > 0))
        return np.where(allowed, intake * reachable, forbidden)


@lru_cache(1024)
def _nearest(are_best: bytes, level: int) -> int:
    """Of the levels that tie, the one nearest to this; of two as near, the lower."""
    return min((abs(other - level), other) for other, is_best in enumerate(are_best) if is_best)[1]
