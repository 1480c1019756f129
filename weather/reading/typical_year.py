"""Typical meteorological years: TMY3 and EPW files, read by pvlib."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from airhes_base.notes import Note

from ..coordinates import is_place, no_place
from ..dataset import Array, WeatherError
from ..note_codes import NoteCode, unreadable_column_note
from ..options import Source
from ..quantities import QUANTITIES
from ..tables.layout import naming
from ..tables.rows import read_text
from ..timeline import usual_step_s
from ..unit_checks import convert, unit_override_warnings
from .column import Column, Used, in_period

#: For each quantity: its columns, best first; its unit; and the least value that is a code for missing data.
_TMY3 = {
    "wind10": (["Wspd (m/s)"], "m/s", 999),
    "direction": (["Wdir (degrees)"], "deg", 999),
    "temperature": (["Dry-bulb (C)"], "C", 99.9),
    "humidity": (["RHum (%)"], "%", 999),
    "pressure": (["Pressure (mbar)"], "hPa", 9999),
    "visibility": (["Hvis (m)"], "m", 777777),
    "cloud_base": (["CeilHgt (m)"], "m", 99999),
    "cloud_fraction": (["OpqCld (tenths)", "TotCld (tenths)"], "tenths", 99),
    "dni": (["DNI (W/m^2)"], "W/m2", 9999),
}
#: The file names no column, so these are pvlib's names.
_EPW = {
    "wind10": (["wind_speed"], "m/s", 999),
    "direction": (["wind_direction"], "deg", 999),
    "temperature": (["temp_air"], "C", 99.9),
    "humidity": (["relative_humidity"], "%", 999),
    "pressure": (["atmospheric_pressure"], "Pa", 999999),
    "visibility": (["visibility"], "km", 9999),
    "cloud_base": (["ceiling_height"], "m", 99999),
    "cloud_fraction": (["opaque_sky_cover", "total_sky_cover"], "tenths", 99),
    "dni": (["dni"], "W/m2", 9999),
}
_EPW_CELLS = 35
_STAMP_COLUMNS = ("year", "month", "day", "hour", "minute", "Date (MM/DD/YYYY)", "Time (HH:MM)")
#: How a row starts.
_STAMPS = {
    "TMY3": r"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>[12]\d{3}),(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::00)?,",
    "EPW": r"(?P<year>[12]\d{3}),(?P<month>\d\d?),(?P<day>\d\d?),(?P<hour>0?[1-9]|[12]\d),(?P<minute>\d\d?),",
}
_LEFT_OUT_WORDS = {
    "cut_off": "cut off",
    "damaged": "damaged",
    "repeated": "for a time that an earlier row has",
}
#: 22000 and 77777 stand for no ceiling, and 88888 for cirrus alone.
_NO_CEILING_M = 22000
_TYPICAL_YEAR = 2001
_TYPICAL_LEAP_YEAR = 2004


def station_format(path: Path) -> str | None:
    """The name of the format, TMY3 or EPW, if a file starts as one of those does."""
    with path.open("rb") as file:
        head = file.read(4000).replace(b"\0", b"").replace(b"\r", b"\n").decode("latin-1")
    if re.match(r"(?is).{0,15}LOCATION\W.*\bDESIGN CONDITIONS", head):
        return "EPW"
    names = (r"Date \(MM/DD/YYYY\)", r"Time \(HH:MM\)", r"ETR|CeilHgt|Hvis")
    return "TMY3" if re.search(naming(*names), head, re.IGNORECASE | re.MULTILINE) else None


def station_column(path: Path, kind: str, source: Source) -> Column:
    """Read a TMY3 or EPW file. In both, sunlight is for the hour before a stamp, and all else is at the stamp."""
    text, notes = read_text(path, source.encoding)
    try:
        data, meta, stamps, left_out = _rows(text, kind)
        zone_s = round(3600 * meta["TZ"])
        if abs(zone_s) > 14 * 3600:
            raise ValueError(f"no time zone is UTC{meta['TZ']:+g}")
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError, csv.Error) as error:
        raise WeatherError(
            f"{path.name} starts as {kind} does, but is damaged ({str(error).splitlines()[0][:150]}). "
            "Download it again."
        ) from error
    local, year = _local_times(stamps, kind)
    repeated = pd.Index(local).duplicated()
    left_out["repeated"] = stamps.index[repeated].tolist()
    data = data[~repeated]
    local = local[~repeated]
    time = local - zone_s
    before = local - zone_s - min(usual_step_s(np.sort(local)), 3600)
    notes.append(
        f"The {kind} file is in local standard time (UTC{meta['TZ']:+g}). Its sunlight is for the hour before a "
        "stamp, and all else is at the stamp."
    )
    if year is not None:
        start = year.astype("datetime64[s]")
        end = (year + 1).astype("datetime64[s]")
        time, before = (start + (each - start) % (end - start) for each in (time, before))
        notes.append(
            f"Its months come from different years. They are laid on {year}, with the hours past its end first."
        )
    inside = in_period(time, source)
    column = Column(path.name, time[inside], assumptions=notes, rows_read=int(inside.sum()), is_station=True)
    counts = {reason: len(lines) for reason, lines in left_out.items()} | {"outside_period": int(np.sum(~inside))}
    column.left_out = {reason: count for reason, count in counts.items() if count}
    column.warnings = [_left_out_warning(path.name, reason, lines) for reason, lines in left_out.items() if lines]
    hours = len(np.unique((local - 1).astype("datetime64[h]")))
    if hours + len(left_out["damaged"]) < 8760:
        column.warnings.append(f"{path.name} has only {hours:,} of a year's hours. It may be cut off.")

    surface = _quantities(data, kind, source, column)
    if "dni" in surface:  # A sample holds from its stamp on, so its sunlight is in the next row.
        light = pd.Series(surface["dni"], before)
        surface["dni"] = light[~light.index.duplicated()].reindex(time).to_numpy()
    _add_station(column, surface, meta, len(time))
    column.surface = {role: values[inside] for role, values in surface.items()}
    column.holds = list(surface)
    return column


def _add_station(column: Column, surface: dict[str, Array], meta: dict[str, float], samples: int) -> None:
    """Take the elevation and the coordinates from the file's first line, or warn that they are impossible."""
    if QUANTITIES["ground"].low <= meta["altitude"] <= QUANTITIES["ground"].high:
        surface["ground"] = np.full(samples, meta["altitude"])
    else:
        column.warnings.append(f"{column.file} gives an elevation of {meta['altitude']:g} m, which cannot be.")
    if is_place(meta["latitude"], meta["longitude"]):
        column.latitude_deg = meta["latitude"]
        column.longitude_deg = meta["longitude"]
    else:
        column.warnings.append(no_place(column.file, meta["latitude"], meta["longitude"]))


def _left_out_warning(file: str, reason: str, lines: list[int]) -> str:
    if len(lines) == 1:
        return f"Line {lines[0]} of {file} is {_LEFT_OUT_WORDS[reason]}, and is left out."
    listed = ", ".join(map(str, lines[:5])) + (" and more" if lines[5:] else "")
    return f"{len(lines):,} rows of {file} are {_LEFT_OUT_WORDS[reason]}, and are left out: lines {listed}."


def _quantities(data: pd.DataFrame, kind: str, source: Source, column: Column) -> dict[str, Array]:
    """The quantities that have values. What became of each of the file's columns goes into `column`."""
    surface = {}
    used = {}
    for role, (names, own_unit, code) in (_EPW if kind == "EPW" else _TMY3).items():
        key = "wind" if role == "wind10" and role not in source.units else role
        unit = source.units.get(key, own_unit)
        option = f"weather.units.{key}"
        known = {name: data[name].where(data[name].between(-9900, code, "neither")) for name in names if name in data}
        name = next((name for name in known if known[name].notna().any()), "")
        if not name:
            if role == "cloud_base":
                column.warnings.append(f"{column.file} gives no ceiling, so it tells nothing of cloud aloft.")
            elif role == "temperature" and not known:
                column.warnings.append(f"{column.file} has no column {names[0]}, so it tells nothing of frost.")
            elif known:
                text = f"{names[0]} in {column.file} has no values, so it is not used."
                column.warnings.append(Note(text, NoteCode.EMPTY_COLUMN, column=names[0]))
            continue
        values = known[name].to_numpy(float)
        label = f"{name} in {column.file}"
        if role == "visibility":
            values = np.minimum(values, 100 if unit == "km" else 1e5)
        try:
            surface[role], impossible = convert(values, unit, QUANTITIES[role], label, option)
        except WeatherError as error:
            if role == "wind10" or role in source.units:
                raise
            column.warnings.append(unreadable_column_note(name, error))
            continue
        used[name] = Used(name, role, unit)
        column.warnings += unit_override_warnings(own_unit, unit, QUANTITIES[role], label, option)
        if impossible:
            column.warnings.append(f"{impossible:,} values of {label} are impossible, and are taken as missing.")
    if "cloud_base" in surface:
        surface["cloud_base"][surface["cloud_base"] >= _NO_CEILING_M] = np.inf
    column.used = [used.get(name, Used(name)) for name in data if name not in _STAMP_COLUMNS]
    return surface


def _rows(text: str, kind: str) -> tuple[pd.DataFrame, dict[str, float], pd.DataFrame, dict[str, list[int]]]:
    """The intact rows, the station, the parts of each row's stamp by its line, and the lines left out by reason."""
    from pvlib.iotools import read_epw, read_tmy3  # noqa: PLC0415 - slow to import

    head, rows = _as_plain_csv(text, kind)
    widths = rows.str.count(",")
    width = Counter(widths).most_common(1)[0][0]
    stamps = rows.str.extract("^" + _STAMPS[kind]).astype(float)
    is_intact = (widths == width) & stamps["hour"].le(24)
    is_intact &= pd.to_datetime(stamps[["year", "month", "day"]].fillna(0), errors="coerce").notna()
    if not is_intact.any():
        raise ValueError("none of its rows is whole")
    table = (
        rows[is_intact].str.split(",", n=_EPW_CELLS).str[:_EPW_CELLS].str.join(",")
        if kind == "EPW"
        else rows[is_intact]
    )
    plain = io.StringIO("\n".join([*head, *table]))
    data, meta = read_epw(plain) if kind == "EPW" else read_tmy3(plain, map_variables=False)
    data = data.set_axis(table.index)
    for name in {name for names, _, _ in (_EPW if kind == "EPW" else _TMY3).values() for name in names} & {*data}:
        numbers = pd.to_numeric(data[name], errors="coerce")
        if numbers.notna().any():
            is_intact[data.index[numbers.isna() & data[name].notna()]] = False
        data[name] = numbers
    if not is_intact.any():
        raise ValueError("none of its rows is whole")
    lines = rows.index[~is_intact].tolist()
    cut = lines[-1:] if widths.iloc[-1] < width else []
    left_out = {"cut_off": cut, "damaged": lines[: len(lines) - len(cut)]}
    return data[is_intact[data.index]], meta, stamps[is_intact].astype(int), left_out


def _as_plain_csv(text: str, kind: str) -> tuple[list[str], pd.Series]:
    """The head, and the rows by their lines, without what a spreadsheet does to these files."""
    separator = max(",;\t", key=text[:4000].count)
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(separator + ' "')}
    if re.match(r'(?i)"?sep=', text):
        del lines[1]
    count = 8 if kind == "EPW" else 2
    if len(lines) <= count + 1:
        raise ValueError("it has no rows")
    head = [next(csv.reader([lines.pop(number)], delimiter=separator)) for number in list(lines)[:count]]
    if kind == "EPW":
        head[1:] = [row[:1] for row in head[1:]]
    else:
        known = {
            name.lower(): name for name in (*_STAMP_COLUMNS, *(n for names, _, _ in _TMY3.values() for n in names))
        }
        head[1] = [known.get(name.strip().lower(), name.strip()) for name in head[1]]
        if head[1][:2] != [*_STAMP_COLUMNS[-2:]]:
            raise ValueError("its second line does not start with the columns of the date and the time")
    comma = " " if separator == "," else "."
    # The rows hold no text, so a quote in one is dropped. Left in, a lone one would swallow the rows after it.
    to_plain = str.maketrans(dict.fromkeys('" \u00a0\u202f') | {",": ".", separator: ","})
    rows = _without_thousands(pd.Series(lines), separator).str.translate(to_plain)
    return [",".join(cell.replace(",", comma).replace('"', "") for cell in row) for row in head], rows


def _without_thousands(rows: pd.Series, separator: str) -> pd.Series:
    """Take out the thousands separators that a spreadsheet added, or the code 77.777 for no ceiling would be fog.

    Both formats have decimals in most rows, which tells the decimal mark from the separator.
    """
    if separator == ",":
        return rows.str.replace(r'"\d{1,3}(,\d{3})+(\.\d+)?"', lambda cell: cell[0].replace(",", ""), regex=True)
    commas, points = (rows.str.contains(rf"\d[{mark}]\d\d?(?!\d)").sum() for mark in ",.")
    thousands = rf"(?<=\d)[{'.' if commas > points else ','}](?=\d{{3}}(?!\d))"
    return rows.str.replace(thousands, "", regex=True) if commas != points else rows


def _local_times(stamps: pd.DataFrame, kind: str) -> tuple[Array, np.datetime64 | None]:
    """Each row's stamp; and the year on which they are laid, if the months come from several."""
    minutes = stamps["minute"]
    parts = stamps[["year", "month", "day"]]
    if kind == "EPW":  # Hour 1 ends at 01:00. The minute counts within it, and only if it has several rows.
        by_hour = stamps.groupby(["year", "month", "day", "hour"])
        per_hour = int(by_hour.size().median())
        if per_hour == 1:
            minutes = pd.Series(0, minutes.index)
        elif minutes.nunique() >= per_hour and minutes.max() == 60:
            minutes = minutes - 60
        else:
            minutes = 60 * np.minimum(by_hour.cumcount() + 1, per_hour) / per_hour - 60
    year = None
    if np.any(np.abs(np.diff(pd.to_datetime(parts).to_numpy())) > np.timedelta64(300, "D")):
        year = _TYPICAL_LEAP_YEAR if np.any((parts["month"] == 2) & (parts["day"] == 29)) else _TYPICAL_YEAR
        parts = parts.assign(year=year)
    seconds = np.round(3600 * stamps["hour"] + 60 * minutes).to_numpy(np.int64)
    days = pd.to_datetime(parts).to_numpy().astype("datetime64[s]")
    return days + seconds, None if year is None else np.datetime64(str(year))
