"""Takes a hygrometer's drift out of its record.

A hygrometer that stands in fog for months drifts by several per cent, which is as much as the whole band of humidity in
which fog is likely. But fog also shows the drift: in it the air is saturated, so the readings pile up at a ceiling that
should be 100 %.
"""

from dataclasses import replace

import pandas as pd

from airhes_base.notes import Note

from ..dataset import Array
from ..note_codes import NoteCode
from .derived import any_humidity
from .join import Joined

_WINDOW = "120D"
_CEILING_QUANTILE = 0.98
#: A lower ceiling is that of a dry season, and not of saturated air.
_LOWEST_CEILING = 0.88
#: Readings pile up at the ceiling if these two quantiles about it lie this close. Without fog they thin out instead.
_PILE_QUANTILES = (0.97, 0.99)
_PILE_WIDTH = 0.02
#: They must also lie within this share of the range from the 10th to the 90th percentile. A normal tail has 0.17, so
#: humidity that merely varies little shows no pile.
_PILE_SHARE = 0.08
#: A pile that is seen for under half of this time is chance.
_LASTING = "60D"


def saturation_reading(time: Array, humidity: Array) -> Array:
    """Find what a hygrometer would read in saturated air, at each time of its record.

    Parameters
    ----------
    time
        In datetime64, rising.
    humidity
        The relative humidity that it read, as a fraction.

    Returns
    -------
    numpy.ndarray
        The 98th percentile of a centred 120 days. Through spells with too little fog to show it, it is interpolated.
        It is 1 if the record never shows it.
    """
    window = pd.Series(humidity, pd.DatetimeIndex(time)).rolling(_WINDOW, center=True)
    ceiling = window.quantile(_CEILING_QUANTILE)
    below, above = (window.quantile(each) for each in _PILE_QUANTILES)
    widest = (_PILE_SHARE * (window.quantile(0.9) - window.quantile(0.1))).clip(upper=_PILE_WIDTH)
    is_shown = (ceiling >= _LOWEST_CEILING) & (above - below <= widest)
    is_shown &= is_shown.rolling(_LASTING, center=True).mean() >= 0.5
    return ceiling.where(is_shown).interpolate("time", limit_direction="both").fillna(1.0).to_numpy()


def without_drift(joined: Joined) -> Joined:
    """What the files hold, with the humidity near the ground divided by the reading of saturated air."""
    humidity = any_humidity(joined.surface)
    if humidity is None:
        joined.warnings.append("weather.hygrometer_drift does not act, since the weather has no humidity.")
        return joined
    saturation = saturation_reading(joined.time, humidity)
    lowest_pct = 100 * float(saturation.min())
    highest_pct = 100 * float(saturation.max())
    text = (
        f"In saturated air the hygrometer reads from {lowest_pct:.0f} to {highest_pct:.0f} %. "
        "Its readings are corrected for that drift (weather.hygrometer_drift)."
    )
    joined.assumptions.append(Note(text, NoteCode.HYGROMETER_DRIFT, lowest_pct=lowest_pct, highest_pct=highest_pct))
    return replace(joined, surface=joined.surface | {"humidity": humidity / saturation})
