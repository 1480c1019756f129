"""Act on a forecast. The only built-in policy that reads the future."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from airhes_base.notes import Note
from weather.dataset import Array

from ..engine.atmosphere import MS_PER_HOUR
from ..engine.policy import Orders, Outlook
from .threshold import Threshold

#: The code of the note which says that the policy's forecast has no errors.
PERFECT_FORECAST = "perfect_forecast"
#: Forecast errors are alike over about this time.
_ERROR_SPAN_H = 6
_HOUR = np.timedelta64(1, "h")


class LookAhead(Threshold):
    """Be on the ground before a forecast storm or frost, and skip a launch that would be too short to pay.

    The forecast is the true weather with an error that grows as the square root of the lead time.

    Parameters
    ----------
    rules
        The thresholds and settings: a scenario's `control` table.
    """

    @property
    def horizon_h(self) -> float:
        """How far ahead the policy may look, in hours."""
        return self.rules.forecast_horizon_h

    @property
    def note(self) -> str:
        """What the report says of the forecast that this policy is given."""
        rules = self.rules
        if rules.forecast_error_pct == 0 and rules.forecast_error_c == 0:
            return Note(
                "The look-ahead policy has a perfect forecast, so its result is an upper bound on what foresight "
                "gives.",
                PERFECT_FORECAST,
            )
        return (
            f"The look-ahead policy's forecast is simulated: the true weather, with errors that grow to "
            f"{rules.forecast_error_pct:g} % and {rules.forecast_error_c:g} C at {rules.forecast_horizon_h:g} h."
        )

    def orders(self, outlook: Outlook) -> Orders:
        orders = super().orders(outlook)
        rules = self.rules
        count = len(outlook)
        future = outlook.ahead()
        flight = future.fly(rules.height_m)
        intake = np.broadcast_to(flight.outputs[outlook.plant.intake], len(future))
        hours = future.hours
        time = future.time
        wind_error, yield_error, temperature_error = _errors(time, rules.forecast_seed, 3)
        winch_h = flight.tether_m[:count] / outlook.operations.winch_speed_m_s / 3600 * outlook.effects.operations
        minds_frost = rules.avoid_frost and outlook.effects.icing and "ice_m3_per_h" in flight.outputs

        # For each sample, walk through its forecast up to the first storm or frost.
        storm_in_h = np.full(count, np.inf)
        frost_in_h = np.full(count, np.inf)
        promised = intake[:count] * np.maximum(hours[:count] - winch_h, 0)
        wind = flight.air.wind_speed_m_s
        temperature_c = flight.air.temperature_c
        yields = intake * hours
        could_freeze = ((intake > 0) | flight.freezing) & minds_frost
        is_walking = np.ones(count, bool)
        time_ms = time.view(np.int64).astype(float)
        for lead in range(1, len(future)):
            now = slice(min(count, len(future) - lead))
            then = slice(lead, lead + now.stop)
            walks = is_walking[now]
            lead_h = (time_ms[then] - time_ms[now]) / MS_PER_HOUR
            walks &= lead_h <= self.horizon_h
            if not walks.any():
                break
            growth = np.sqrt(lead_h / self.horizon_h)
            spread = growth * (rules.forecast_error_pct / 100)
            storm = np.flatnonzero(walks & (wind[then] * (1 + spread * wind_error[then]) > rules.vd_m_s))
            forecast_c = temperature_c[then] + growth * rules.forecast_error_c * temperature_error[then]
            frost = np.flatnonzero(walks & (forecast_c < 0) & could_freeze[then])
            storm_in_h[storm] = lead_h[storm]
            frost_in_h[frost] = lead_h[frost]
            walks[storm] = walks[frost] = False
            promised[now] += walks * yields[then] * np.maximum(1 + spread * yield_error[then], 0.0)

        # Start down now if waiting for the next sample would be too late.
        last_chance_h = np.where(winch_h > 0, hours[:count] + winch_h, 0)
        cut_short = np.isfinite(np.minimum(storm_in_h, frost_in_h)) & outlook.launches
        not_worthwhile = cut_short & (promised < rules.launch_cost_h * outlook.plant.rated_output)
        forecast = {"storm_forecast": storm_in_h < last_chance_h, "frost_forecast": frost_in_h < last_chance_h}
        return replace(
            orders,
            come_down={**orders.come_down, **forecast},
            stay_down={**orders.stay_down, "launch_not_worthwhile": not_worthwhile},
        )


def _errors(time: Array, seed: int, streams: int) -> Iterator[Array]:
    """Standard normal errors that depend on the time alone, so that they do not change with how a run is cut up."""
    spans = (time - np.datetime64("0001-01-01")) / _HOUR / _ERROR_SPAN_H
    first = int(spans[0])
    last = int(spans[-1]) + 1
    block = 4096
    blocks = range(first // block, last // block + 1)
    index = spans.astype(int) - blocks[0] * block
    share = spans - np.floor(spans)
    before = np.sqrt(1 - share)
    after = np.sqrt(share)
    for stream in range(streams):
        knots = np.concatenate([np.random.default_rng([seed, 200 + stream, n]).standard_normal(block) for n in blocks])
        yield before * knots[index] + after * knots[1:][index]
