"""The readings of a fog collector, as people keep them, turned into the catch of each interval in L/m2.

A logger writes a row at even steps. A person empties a can once a day or a week, at whatever time they get there, and
the reading is all that fell since the last visit. A meter or a counter of tips gives a running total.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from airhes_base.messages import Message, Question
from airhes_base.notes import Note
from weather import WeatherError
from weather.dataset import Array
from weather.note_codes import unreadable_column_note
from weather.quantities import QUANTITIES, Quantity
from weather.reading import points_to_degrees
from weather.tables import Table
from weather.units import units

from .collector_faults import with_repeated_times, without_impossible, without_jitter
from .collector_keeping import Keeping, is_running_total, kept_as
from .reading import LogFormat, LogSource, log_tables, merged_telemetry
from .telemetry import WaterForm
from .water_column import WATER, WHICH_UNIT

_DAY_S = 86400

_FOG_NAMES = (
    "fog collected collection collector harvest amount can sfc fog_collected fog_deposition fog_precipitation "
    "daily_total cumulative_catch niebla agua agua_niebla captacion neblina volumen"
)
_QUANTITIES = {
    "water": replace(WATER, in_tables=f"{WATER.last_resort} {_FOG_NAMES}"),
    "rain": Quantity(
        units(("mm,L/m2,L m-2,kg/m2", 1), ("cm", 10), ("in,inch,inches", 25.4)),
        0,
        1e5,
        aliases="rain rainfall precipitation precip prcp rain_gauge rain_total rain_tot rain_mm_tot",
        in_tables="pp ppt lluvia precipitacion pluviometro chuva pluie regen niederschlag",
        choices="mm in",
        looks_like="rain|precip|lluvia|pluvi",
    ),
    "direction": QUANTITIES["direction"],
}
#: The unit of a column that states none.
_USUAL_UNITS = {"rain": "mm", "direction": "deg"}


@dataclass(frozen=True)
class CollectorLog:
    """A collector's catch in intervals that do not overlap, in order of time.

    Attributes
    ----------
    start_s, end_s
        In seconds since 1970, UTC.
    catch_l_m2
        The water of each interval, for each m2 of mesh.
    rain_mm
        The rain in each interval; NaN where the log tells of none.
    wind_direction_deg
        Where the wind came from; NaN where the log does not say.
    water_is, stamps
        How the readings were taken, as the keys of ``[telemetry]`` put it.
    """

    start_s: Array
    end_s: Array
    catch_l_m2: Array
    rain_mm: Array
    wind_direction_deg: Array
    water_is: WaterForm
    stamps: Literal["start", "end"]
    source: str
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def days(self) -> Array:
        """The length of each interval, in days."""
        return (self.end_s - self.start_s) / _DAY_S

    def only(self, which: Array) -> "CollectorLog":
        """The log with only these intervals."""
        columns = {name: values[which] for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        return replace(self, **columns)  # type: ignore[arg-type]


def read_collector(source: LogSource, form: LogFormat, area_m2: float) -> CollectorLog:
    """Read a fog collector's log.

    Parameters
    ----------
    source
        Files, or a table in memory. It needs a time and the catch, and may have the rain and the wind's direction.
    form
        How the log is written, where it does not show that itself.
    area_m2
        The collector's area, for a catch in mL, L or tips. [m2]

    Returns
    -------
    CollectorLog
        Only the intervals whose catch is known.

    Raises
    ------
    WeatherError
        If the log cannot be read, its catch has no unit, or it has under two readings.
    """
    tables = log_tables(source, form, _QUANTITIES)
    log = with_repeated_times(merged_telemetry(tables, form), tables)
    if not log.has_unit:
        unit = replace(WHICH_UNIT, examples=("L/m2",))
        raise WeatherError(f"the catch in {log.source} has no unit, so no net can be sized. Give it with ", unit, ".")
    if np.isfinite(log.readings["water"]).sum() < 2:
        raise WeatherError(f"{log.source} has under two readings of the catch, so their intervals are not known.")

    kept = kept_as(log, form)
    catch_l_m2 = 1000 * without_jitter(kept.water_m3) / (1.0 if log.is_per_m2 else area_m2)
    catch_l_m2, faults = without_impossible(catch_l_m2, (kept.end_s - kept.start_s) / _DAY_S, log.source)
    rain_mm, direction_deg = (_by_interval(tables, role, kept) for role in _USUAL_UNITS)

    warnings = [*log.warnings, *(note for table in tables for note in table.warnings), *kept.warnings, *faults]
    assumptions = list(log.assumptions)
    if not log.is_per_m2:
        assumptions.append(_area_note(area_m2))
    is_known = np.isfinite(catch_l_m2)
    if not is_known.any():
        raise WeatherError(f"{log.source} has no interval whose catch is known. Check its unit and its times.")
    columns = (kept.start_s, kept.end_s, catch_l_m2, rain_mm, direction_deg)
    whole = CollectorLog(*columns, kept.water_is, kept.stamps, log.source, assumptions, [*dict.fromkeys(warnings)])
    return whole.only(is_known)


def _area_note(area_m2: float) -> Note:
    text = Message(
        f"The readings are taken to be from {area_m2:g} m2 of mesh. For another size, add ",
        Question("collector_area", "nets.collector_area_m2", examples=("AREA",)),
        ".",
    )
    return Note(text, "collector_area", area_m2=area_m2)


def _by_interval(tables: list[Table], role: str, kept: Keeping) -> Array:
    """The rain's sum or the wind's first direction in each interval, from whichever tables have it."""
    start_s = kept.start_s
    end_s = kept.end_s
    columns = []
    for table in tables:
        if role not in table:
            table.warn_of_lookalikes([role])
            continue
        try:
            columns.append(_column(table, role))
        except WeatherError as error:
            if role == "rain":  # Rain that was passed over would count as fog.
                raise
            table.warnings.append(unreadable_column_note(table.name(role), error))
    if not columns:
        return np.full(len(start_s), np.nan)
    rows = pd.concat(columns).dropna().groupby(level=0).last()
    if role == "rain" and is_running_total(rows.to_numpy()):
        rows = rows.diff().clip(lower=0).dropna()
    time_s = rows.index.to_numpy() - (kept.stamps == "end")
    interval = np.searchsorted(start_s, time_s, side="right") - 1
    is_inside = (interval >= 0) & (time_s < end_s[interval])
    groups = rows[is_inside].groupby(interval[is_inside])
    return (groups.sum() if role == "rain" else groups.first()).reindex(range(len(start_s))).to_numpy(float)


def _column(table: Table, role: str) -> pd.Series:
    """A column in its quantity's own unit, by the time in seconds."""
    if role == "direction":
        points_to_degrees(table, role)
    values = table.numbers(role, real_up_to=360)
    table.units[role] = table.units[role] or _USUAL_UNITS[role]
    time_s = table.time.astype("datetime64[s]").view(np.int64)
    return pd.Series(table.converted(role, values, _QUANTITIES[role]), time_s)
