"""Reading telemetry from a table, a NetCDF file or memory."""

import re
import tempfile
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from airhes_base.keys import key
from airhes_base.messages import Message, Question
from weather import WeatherError
from weather.dataset import Array
from weather.note_codes import unreadable_column_note
from weather.options import Dialect
from weather.quantities import QUANTITIES, Quantity, check_mapped
from weather.questions import which_column, which_station
from weather.reading import find_files, opened, read_clock, unpacked
from weather.tables import Table, read_table
from weather.units import FRACTION, LENGTH, conversion, unit_key, units

from ..engine.state import MODES
from .telemetry import READINGS, Columns, Telemetry, WaterForm, form_of_volumes, in_order, joined, steps_of_meter

#: A file, a glob, several of those, or a table in memory.
LogSource: TypeAlias = str | Path | Sequence[str | Path] | pd.DataFrame | xr.Dataset


@dataclass(frozen=True, kw_only=True)
class LogFormat(Dialect):
    """How a plant's log is written, where it does not say so itself."""

    water_is: Literal["rate", "volume", "meter"] | None = key(
        None, "rate, volume (in each interval) or meter (a running total); the default follows the column"
    )
    stamps: Literal["start", "end"] = key("start", "Whether a row's time is the start or the end of its interval")


_VOLUMES = {"m3": 1.0, "L,litre,litres,liter,liters": 1e-3, "mL": 1e-6, "gal,gallons": 3.785411784e-3}
_PER = {"h,hr,hour": 1.0, "min,minute": 60.0, "s,sec,second": 3600.0, "d,day": 1 / 24}
_VOLUME = units(*_VOLUMES.items())


def _rate_units() -> dict[str, tuple[float, float]]:
    """Every spelling of a volume over a time, with its factor and offset to m3/h."""
    rates = {}
    for (volumes, m3), (times, per_h) in product(_VOLUMES.items(), _PER.items()):
        for volume, time in product(volumes.split(","), times.split(",")):
            rates[unit_key(f"{volume}/{time}")] = (m3 * per_h, 0.0)
    return rates


_RATE = units(("lph", 1e-3), ("lpm", 0.06), ("gpm", 0.22712470704)) | _rate_units()
_FORCE = units(("N,newton,newtons", 1), ("kN", 1000), ("MN", 1e6), ("daN", 10), ("kgf,kg", 9.80665), ("lbf", 4.44822))
_METERS = "meter water_meter meter_reading total water_total total_water total_volume cumulative cumulative_water"
_QUANTITIES = {
    "water": Quantity(
        _RATE | _VOLUME,
        -1e9,
        1e12,
        aliases=f"water flow flow_rate water_flow water_rate yield volume water_volume {_METERS} water_cumulative",
        choices="L/h L/min m3/h L m3",
    ),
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
_WHICH_WATER_UNIT = Question(
    "unit", "telemetry.units.water", tuple(_QUANTITIES["water"].choices.split()), examples=("L/h",), is_open=True
)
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
    check_mapped(form.names, ["time", *_QUANTITIES], "telemetry.names")
    check_mapped(form.units, list(_QUANTITIES), "telemetry.units")
    if isinstance(source, pd.DataFrame | xr.Dataset):
        table = _table_in_memory(source, "the telemetry", form)
        _check_columns([table], form)
        log = telemetry_of(table, form)
        return _with_meter_notes(log, log.readings)
    paths = find_files([*map(str, source if isinstance(source, list | tuple) else [source])])
    tables = [log_table(path, kind, form, growing) for path, kind in unpacked(paths)]
    tables = _of_one_plant(tables, form)
    _check_columns(tables, form)
    everything = [telemetry_of(table, form) for table in tables]
    readings = in_order(joined([part.readings for part in everything]))
    parts = [part for part, table in zip(everything, tables, strict=True) if "water" in table]
    if len({part.water_is == "rate" for part in parts}) > 1:
        raise WeatherError("some of the telemetry files give the water as a rate, and some as a volume. Use one form.")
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
                + ("Call it water_m3_per_h, or name" if role == "water" else "Name")
                + " it with ",
                which_column("telemetry", role, tables[0].holds),
                ".",
            )


def log_table(path: Path, kind: str, form: LogFormat, growing: bool) -> Table:
    """Read one file of a log, of text, Excel or NetCDF, as a table."""
    if kind in ("text", "xlsx"):
        return read_table(path, kind, form, _QUANTITIES, "telemetry", growing)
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
        return _table_in_memory(xr.Dataset(columns, {"time": time}), path.name, replace(form, time_zone="UTC"))


def _table_in_memory(data: pd.DataFrame | xr.Dataset, name: str, form: LogFormat) -> Table:
    """Read a table by way of CSV, so that its names and units are recognised as in any file."""
    if isinstance(data, xr.Dataset):
        stated = {each: f"{each} ({data[each].units})" for each in data.data_vars if "units" in data[each].attrs}
        data = data.to_dataframe().rename(columns=stated)
        form = replace(form, names={role: each for role, each in form.names.items() if role != "time"})
    with tempfile.TemporaryDirectory(prefix="airhes-") as folder:
        data.to_csv(Path(folder, name), index=data.index.dtype.kind not in "iu", float_format="%.16e")
        plain = replace(form, decimal_mark=".", encoding="utf-8")
        return read_table(Path(folder, name), "text", plain, _QUANTITIES, "telemetry")


def telemetry_of(table: Table, form: LogFormat, from_line: int = 0) -> Telemetry:
    """The readings of a table from a line on. Earlier lines only help to tell how it is written."""
    readings = {name: np.full(len(table.time), np.nan) for name in READINGS}
    water_is: WaterForm = "rate"
    is_guessed = False
    if "water" in table:
        readings["water"], water_is, is_guessed = _water(table, form)
    other_sensors = [role for role in READINGS if role != "water" and role in table]
    for role in other_sensors:
        try:
            readings[role] = _modes(table) if role == "mode" else _reading(table, role)
        except WeatherError as error:
            if role in form.names or role in form.units:
                raise
            table.warnings.append(unreadable_column_note(table.name(role), error))
    table.warn_of_lookalikes([role for role in _QUANTITIES if role not in table])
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
    has_unit = bool(unit_key(table.units.get("water", "")))
    log = Telemetry(ordered, water_is, form.stamps, table.file, is_guessed, has_unit, notes, table.warnings)
    return _with_meter_notes(log, in_order(every_row)) if from_line else log  # A whole log's files are judged together.


def _reading(table: Table, role: str) -> Array:
    values = table.numbers(role, np.inf if role in ("height", "tension", "peak_tension") else 0.0)
    if role == "operating_share":
        table.units[role] = table.units[role] or "1"
    return table.converted(role, values, _QUANTITIES[role])


def _water(table: Table, form: LogFormat) -> tuple[Array, WaterForm, bool]:
    """The column in m3/h or m3, what it holds, and whether that is a guess."""
    values = table.numbers("water", np.inf)
    name = table.name("water")
    unit = unit_key(table.units["water"])
    water_is = form.water_is
    is_rate = bool(conversion(table.units["water"], _RATE))
    if unit:
        values = table.converted("water", values, _QUANTITIES["water"])
    else:
        table.warnings.insert(
            0,
            f"{name} in {table.file} has no unit, so its numbers are taken as they are, and a fitted efficiency means "
            + Message("nothing. If you know the unit, give it with ", _WHICH_WATER_UNIT, "."),
        )
    if unit and water_is and is_rate != (water_is == "rate"):
        raise WeatherError(f"telemetry.water_is is {water_is}, but {name} is in {table.units['water']}. Change one.")
    if water_is or is_rate:
        return values, water_is or "rate", False
    shown = form_of_volumes(values[np.argsort(table.time, kind="stable")])
    water_is = shown or ("meter" if re.search("(?i)meter|total|cumul", name) else "volume")
    if unit or water_is == "meter":
        return values, water_is, not shown
    return values, "rate", False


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
