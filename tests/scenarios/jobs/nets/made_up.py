"""A made-up site, whose collector catches a fifth of the water that passes it. So every true figure is known."""

from functools import cache

import numpy as np
import pandas as pd

SEASON = slice("2020-06-01", "2020-08-29")
HOURS = 3


@cache
def site(season_factor=1.0):
    """Three years in steps of 3 hours. The fog of `SEASON` is this many times as dense as it would have been."""
    time = pd.date_range("2019-01-01", "2021-12-31 23:00", freq=f"{HOURS}h", name="time")
    random = np.random.default_rng(4)
    spells = np.convolve(random.standard_normal(len(time)), np.ones(8) / np.sqrt(8), "same")
    rows = pd.DataFrame(index=time)
    rows["wind_speed_m_s"] = (2 + 5 * random.random(len(time))).round(2)
    rows["lwc_g_m3"] = (0.25 * np.maximum(spells - 0.3, 0)).round(4)
    rows["temperature_c"] = (12 + random.standard_normal(len(time))).round(1)
    is_foggy = rows["lwc_g_m3"] > 0
    rows["wind_direction_deg"] = (np.where(is_foggy, 300, 200) + random.normal(0, 15, len(time))).round() % 360
    rows.loc[SEASON, "lwc_g_m3"] *= season_factor
    return rows


def catch_l_m2(rows):
    return 0.2 * rows["wind_speed_m_s"] * rows["lwc_g_m3"] * HOURS * 3.6


def true_mean(rows):
    catch = catch_l_m2(rows)
    return 24 / HOURS * catch.groupby(catch.index.month).mean().mean()


def season(rows=None):
    """The collector's log, with each row at the start of its interval."""
    return catch_l_m2(site() if rows is None else rows)[SEASON].rename("catch (L/m2)")


def emptied(catch, times):
    """The readings of a can that is emptied at these times."""
    total = pd.Series(np.append(0, catch.cumsum()), catch.index.append(catch.index[-1:] + pd.Timedelta(hours=HOURS)))
    read = np.interp(times.as_unit("s").asi8, total.index.as_unit("s").asi8, total)
    return pd.Series(np.diff(read, prepend=read[0]), times.rename("time"), name=catch.name)
