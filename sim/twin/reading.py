"""Reading telemetry from a table, a NetCDF file or memory."""

import tempfile
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from airhes_base.keys import key
from weather import WeatherError
from weather.dataset import Array
from weather.note_codes import unreadable_column_note
from weather.options import Dialect
from weather.quantities import QUANTITIES, Quantity, check_mapped
from weather.questions import which_column, which_station
from weather.reading import find_files, opened, read_clock, unpacked
from weather.tables import Table, read_table
from weather.units import FRACTION, LENGTH, unit_key, units

from ..engine.state import MODES
from .telemetry import READINGS, Columns, Telemetry, form_of_volumes, in_order, joined, steps_of_meter
from .water_column import WATER, WaterColumn, read_water

#: A file, a glob, several of those, or a table in memory.
LogSource: TypeAlias = str | Path | Sequence[str | Path] | pd.DataFrame | xr.Dataset
Quantities: TypeAlias = Mapping[str, Quantity]


@dataclass(frozen=True, kw_only=True)
class LogFormat(Dialect):
    """How a plant's log is written, where it does not say so itself."""

    water_is: Literal["rate", "volume", "meter", "can"] | None = key(
        None,
        "rate, volume (in each interval), meter (a running total) or can (emptied at each reading); "
        "the default follows the column",
    )
    stamps: Literal["start", "end"] = key("start", "Whether a row's time is the start or the end of its interval")
    tip_ml: float | None = key(None, "The water in one tip of a tipping bucket", gt=0, le=1e6)


_FORCE = units(("N,newton,newtons", 1), ("kN", 1000), ("MN", 1e6), ("daN", 10), ("kgf,kg", 9.80665), ("lbf", 4.44822))
_QUANTITIES = {
    "water": WATER,
    "mode": Quantity({}, 0, 0, aliases="mode state status"),
    "operating_share": Quantity(FRACTION, 0, 1.0001, aliases="operating_share", choices="% 1"),
    "height": Quantity(LENGTH, -100, 3e4, aliases="height height_agl", choices="m ft"),
    "tension": Quantity(
        _FORCE,
        -1e4,
        1e13,
        aliases="tension tether_tension load tether_load",
        looks_like="tension|tether",
        choices="N kN kgf",
    ),
    "peak_tension": Quantity(_FORCE, -1e4, 1e13, aliases="peak_tension max_tension tension_max", choices="N kN kgf"),
} | {name: QUANTITIES[name] for name in ("wind", "lwc", "temperature")}
_MODE_WORDS = {
    "grounded": "ground grounded landed down moored parked stowed stopped off idle maintenance failure repair",
    "launching": "launch launching ascending ascent climbing",
    "operating": "operating operation operational flying aloft airborne up on running collecting working",
    "descending": "descend descending descent landing",
}
_MODE_NUMBERS = {word: MODES.index(mode) for mode, words in _MODE_WORDS.items() for word in words.split()}


def read_telemetry(source: LogSource, form: LogFormat, growing: bool = False) -> Telemetry:
    """Read a plant's log from files or from a table in memory.

    Several files are merged by time, so sensors may have files of their own. In a `growing` file, a last row that has
    no line end yet is left for a later call.
    """
    return merged_telemetry(log_tables(source, form, _QUANTITIES, growing), form)


def log_tables(source: LogSource, form: LogFormat, quantities: Quantities, growing: bool = False) -> list[Table]:
    """The tables of one plant's log, in which these quantities have been looked for. At least one has the water."""
    check_mapped(form.names, ["time", *quantities], "telemetry.names")
    check_mapped(form.units, list(quantities), "telemetry.units")
    if isinstance(source, pd.DataFrame | xr.Dataset):
        tables = [_table_in_memory(source, "the telemetry", form, quantities)]
    else:
        paths = find_files([*map(str, source if isinstance(source, list | tuple) else [source])])
        tables = [log_table(path, kind, form, growing, quantities) for path, kind in unpacked(paths)]
        tables = _of_one_plant(tables, form)
    _check_columns(tables, form)
    return tables


def merged_telemetry(tables: list[Table], form: LogFormat) -> Telemetry:
    """The readings of several tables, merged by time."""
    everything = [telemetry_of(table, form) for table in tables]
    readings = in_order(joined([part.readings for part in everything]))
    parts = [part for part, table in zip(everything, tables, strict=True) if "water" in table]
    if len({part.water_is == "rate" for part in parts}) > 1:
        raise WeatherError("some of the telemetry files give the water as a rate, and some as a volume. Use one form.")
    if len({part.is_per_m2 for part in parts}) > 1:
        raise WeatherError("some of the telemetry files give the water for each m2, and some in all. Use one form.")
    shown = None if form.water_is or parts[0].water_is == "rate" else form_of_volumes(readings["water"])
    log = replace(
        parts[0],
        readings=readings,
        water_is=shown or parts[0].water_is,
        is_guessed=parts[0].is_guessed and not shown,
        source=parts[0].source + (f" and {len(tables) - 1} more" if tables[1:] else ""),
        warnings=list(dict.fromkeys(note for part in everything for note in part.warnings)),
    )
    return _with_meter_notes(log, readings)


def _with_meter_notes(log: Telemetry, known: Columns) -> Telemetry:
    """Tell of the meter's faults in the log's rows. `known` has these rows, and may have earlier ones."""
    if log.water_is != "meter" or not len(log.readings["time_s"]):
        return log
    assumptions, warnings = steps_of_meter(known).notes(log.source, log.readings["time_s"][0])
    return replace(log, assumptions=log.assumptions + assumptions, warnings=log.warnings + warnings)


def _of_one_plant(tables: list[Table], form: LogFormat) -> list[Table]:
    """Keep the tables of the chosen plant. Logs of several plants are refused unless one is chosen."""
    plants = list(dict.fromkeys(each for table in tables if "water" in table for each in table.stations))
    if form.station is None and len(plants) > 1:
        raise WeatherError(
            f"the logs are of {len(plants):,} plants. Say which, with ", which_station("telemetry", plants)
        )
    if not any(table.station for table in tables):
        return tables
    return [table for table in tables if table.station or not table.stations or "water" not in table]


def _check_columns(tables: list[Table], form: LogFormat) -> None:
    """Check that the water, and each column that the user has named, is in at least one file."""
    for role in ("water", *form.names.keys() - {"time"}):
        if not any(role in table for table in tables):
            raise WeatherError(
                f"{tables[0].file} has no column for {role}, only: {', '.join(tables[0].holds)[:400]}. "
                + ("Call it water, with its unit after it as in water (L/h), or name" if role == "water" else "Name")
                + " it with ",
                which_column("telemetry", role, tables[0].holds),
                ".",
            )


def log_table(path: Path, kind: str, form: LogFormat, growing: bool, quantities: Quantities = _QUANTITIES) -> Table:
    """Read one file of a log, of text, Excel or NetCDF, as a table."""
    if kind in ("text", "xlsx"):
        return read_table(path, kind, form, quantities, "telemetry", growing)
    with opened(path, kind) as (dataset, *_):
        clock = read_clock(dataset, form.names.get("time"), path.name, "telemetry")
        if clock.time is None or clock.dim is None:
            raise WeatherError(
                f"{path.name} has no time axis. Name it with ",
                which_column("telemetry", "time", dataset.variables),
                ".",
            )
        along = {name: each.squeeze() for name, each in dataset.data_vars.items() if clock.dim in each.dims}
        columns = {name: ("time", each.values, each.attrs) for name, each in along.items() if each.ndim == 1}
        time = clock.time if clock.bounds is None else clock.bounds[:, int(form.stamps == "end")]
        in_utc = replace(form, time_zone="UTC")
        return _table_in_memory(xr.Dataset(columns, {"time": time}), path.name, in_utc, quantities)


def _table_in_memory(data: pd.DataFrame | xr.Dataset, name: str, form: LogFormat, quantities: Quantities) -> Table:
    """Read a table by way of CSV, so that its names and units are recognised as in any file."""
    if isinstance(data, xr.Dataset):
        stated = {each: f"{each} ({data[each].units})" for each in data.data_vars if "units" in data[each].attrs}
        data = data.to_dataframe().rename(columns=stated)
        form = replace(form, names={role: each for role, each in form.names.items() if role != "time"})
    with tempfile.TemporaryDirectory(prefix="airhes-") as folder:
        data.to_csv(Path(folder, name), index=data.index.dtype.kind not in "iu", float_format="%.16e")
        plain = replace(form, decimal_mark=".", encoding="utf-8")
        return read_table(Path(folder, name), "text", plain, quantities, "telemetry")


def telemetry_of(table: Table, form: LogFormat, from_line: int = 0) -> Telemetry:
    """The readings of a table from a line on. Earlier lines only help to tell how it is written."""
    readings = {name: np.full(len(table.time), np.nan) for name in READINGS}
    water = WaterColumn(readings["water"], "rate")
    if "water" in table:
        water = read_water(table, form.water_is, form.tip_ml)
        readings["water"] = water.values
    other_sensors = [role for role in READINGS if role != "water" and role in table]
    for role in other_sensors:
        try:
            readings[role] = _modes(table) if role == "mode" else _reading(table, role)
        except WeatherError as error:
            if role in form.names or role in form.units:
                raise
            table.warnings.append(unreadable_column_note(table.name(role), error))
    table.warn_of_lookalikes([role for role in READINGS if role in table.quantities and role not in table])
    if table.stations and not table.station:
        raise WeatherError(
            f"telemetry.station is {form.station!r}, but {table.file} has only {', '.join(table.stations[:12])}. "
            "Choose with ",
            which_station("telemetry", table.stations),
        )
    new = table.lines >= from_line
    time_s = table.time.astype("datetime64[s]").view(np.int64)
    every_row = readings | {"time_s": time_s}
    readings = {name: values[new] for name, values in every_row.items()}
    ordered = in_order(readings)
    kept = ordered["water"][np.searchsorted(ordered["time_s"], readings["time_s"])]
    revised = np.isfinite(readings["water"]) & (readings["water"] != kept)
    if revised.sum() > 0.6 * len(kept) > 10:
        raise WeatherError(
            f"{revised.sum():,} of the {len(kept):,} rows of {table.file} share their time with a later row "
            "that has other water. Check that its times have their hours and minutes."
        )
    if revised.any():
        table.warnings.append(
            f"{revised.sum():,} times come again in {table.file} with other water, the first of them on line "
            f"{table.lines[new][revised][0]}. The later row counts."
        )
    used = [table.name(role) for role in READINGS if np.isfinite(ordered[role]).any()]
    notes = list(table.assumptions)
    if used:
        notes.insert(0, f"The columns used from {table.file} are: {', '.join(used)}.")
    log = Telemetry(
        ordered,
        water.water_is,
        form.stamps,
        source=table.file,
        is_guessed=water.is_guessed,
        has_unit=bool(unit_key(table.units.get("water", ""))),
        is_per_m2=water.is_per_m2,
        assumptions=notes,
        warnings=table.warnings,
    )
    return _with_meter_notes(log, in_order(every_row)) if from_line else log  # A whole log's files are judged together.


def _reading(table: Table, role: str) -> Array:
    values = table.numbers(role, np.inf if role in ("height", "tension", "peak_tension") else 0.0)
    if role == "operating_share":
        table.units[role] = table.units[role] or "1"
    return table.converted(role, values, _QUANTITIES[role])


def _modes(table: Table) -> Array:
    """The mode column as indices into `MODES`, with NaN for an unknown word."""
    words = [unicodedata.normalize("NFKC", cell).strip(" .\t").lower() for cell in table.cells("mode")]
    unknown = sorted(set(words) - _MODE_NUMBERS.keys() - {"", "missing", "nan", "na"})
    if unknown:
        table.warnings.append(
            f"{table.name('mode')} in {table.file} has words such as {unknown[0][:40]!r}, which are taken as missing. "
            f"The modes are {', '.join(MODES)}."
        )
    return np.array([_MODE_NUMBERS.get(word, np.nan) for word in words], float)
