"""Makes a `Column` of weather from a table: of a mast, a station, soundings or a weather service."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from airhes_base.messages import Message
from airhes_base.notes import Note

from ...dataset import Array, WeatherError
from ...note_codes import NoteCode, unreadable_column_note
from ...options import Source
from ...quantities import QUANTITIES, Quantity
from ...questions import COORDINATES
from ...tables import Table, read_table
from ..column import Column, Used, in_period
from .ceiling import HELPERS
from .layouts import LAYOUTS
from .levels import profiles_from_columns, profiles_from_rows
from .quality_flags import QualityFlags
from .unused_columns import warn_of_unused
from .values import clear_under_cavok, read_quantity

#: The ways to know the fog, best first. The first that a table has is needed, and so is the wind.
_FOG = ("lwc", "mixing_ratio", "cloud_base", "visibility", "humidity")
_VERTICAL = ("height", "altitude", "pressure")
_LABELS = {
    "latitude": Quantity({}, -90, 90, aliases="latitude lat latitud"),
    "longitude": Quantity({}, -180, 360, aliases="longitude lon longitud"),
    "ground": replace(QUANTITIES["ground"], in_tables="elev"),
    "member": Quantity({}, 0, 1e9, aliases="member ensemble_member realization"),
}
_IN_TABLES = {role: each for role, each in QUANTITIES.items() if role not in ("ground", "specific_humidity")} | {
    "cloud_fraction": replace(QUANTITIES["cloud_fraction"], aliases="cloud_fraction cc cldfra cloud cl lcc")
}
_ERA5_NAMES = {"valid_time", "u10", "u100", "si10"}
#: The levels of a sounding are kept up to this far above its lowest.
_DEEPEST_M = 6000


def table_column(path: Path, kind: str, source: Source) -> Column:
    """Read a text file or a workbook: its quantities over time, its place, and an account of what was used."""
    table = _table(path, kind, source)
    column = Column(
        table.file, table.time[:0], holds=table.holds, stations=table.stations, left_out=table.body.left_out
    )
    if not len(table.time):
        if table.stations:
            return column
        raise WeatherError(f"{path.name} has a header and no rows. Export it again.")
    _keep_member(table, source.member or 0)
    ground_m = _set_place(table, column)
    table.leave_out("outside_period", ~in_period(table.time, source))
    _stamp_soundings_at_launch(table)
    vertical = _vertical_role(table)
    fields = _read_fields(table, vertical)
    fields = _without_repeats(table, fields, vertical)
    column.time = table.time
    column.rows_read = len(table.time)
    column.usual_height_m = table.layout.height_m
    column.is_station = not table.layout.is_model and not _ERA5_NAMES & {*table.holds}
    column.used = _used(table, fields, column)
    column.assumptions = table.assumptions
    column.warnings = table.warnings
    taken = {each.name for each in column.used if each.quantity}
    warn_of_unused(table, taken, _lacking(fields))
    used = ", ".join(f"{each.name.removesuffix(f' ({each.unit})')} ({each.unit})" for each in column.used if each.unit)
    column.assumptions.insert(0, f"The columns used from {table.file} are: {used}.")
    if vertical:
        column.time, column.profile = profiles_from_rows(table.time, fields, vertical)
        ground_m = _ground_under_soundings(column, ground_m)
    else:
        column.surface, column.profile = profiles_from_columns(fields, ground_m)
    if ground_m is not None:
        column.surface["ground"] = np.full(len(column.time), ground_m)
    return column


def table_members(path: Path, kind: str, source: Source) -> int:
    """How many members of an ensemble a table holds; 1 if it has no column for them."""
    table = _table(path, kind, source)
    return len(set(map(str.strip, table.cells("member")))) if "member" in table else 1


def _table(path: Path, kind: str, source: Source) -> Table:
    return read_table(path, kind, source, _IN_TABLES | _LABELS, "weather", layouts=LAYOUTS)


def _keep_member(table: Table, member: int) -> None:
    """Members count from 0, in the order in which they first come."""
    if "member" not in table:
        return
    codes, members = pd.factorize(np.char.strip(table.cells("member").astype(str)))
    if len(members) > 1:
        if member >= len(members):
            raise WeatherError(
                f"{table.file} has {len(members)} members. Give a weather.member up to {len(members) - 1}."
            )
        table.assumptions.append(f"Of {len(members)} ensemble members, number {member} is used (weather.member).")
        table.leave_out("other_member", np.not_equal(codes, member))


def _set_place(table: Table, column: Column) -> float | None:
    """Set the column's latitude and longitude, if they are possible, and return the ground's elevation in m."""
    latitude, longitude, ground_m = table.place()
    if "latitude" in table and "longitude" in table:
        places = (
            pd.DataFrame({axis: table.numbers(axis, np.inf) for axis in ("latitude", "longitude")}).dropna().round(1)
        )
        is_drifting = table.layout.name.endswith("sounding") or "height" in table or "altitude" in table
        repeats_times = len(np.unique(table.time)) < 0.75 * len(table.time)
        if len(places.drop_duplicates()) > 1 and repeats_times and not is_drifting:
            raise WeatherError(f"{table.file} holds several places. Keep the rows of one, or add a column station.")
    if latitude is not None and longitude is not None:
        if abs(latitude) <= 90 and -180 <= longitude <= 360:
            column.latitude_deg = latitude
            column.longitude_deg = (longitude + 180) % 360 - 180 if longitude > 180 else longitude
        else:
            table.warnings.append(
                f"{table.file} gives a latitude of {latitude:g} and a longitude of {longitude:g}, which cannot be in "
                + Message("degrees. It is taken to have no place; ", COORDINATES, " give it one.")
            )
    ground = QUANTITIES["ground"]
    return ground_m if ground_m is not None and ground.low <= ground_m <= ground.high else None


def _stamp_soundings_at_launch(table: Table) -> None:
    """A sonde may stamp each level with its own time. All take that of the launch."""
    role = next((role for role in _VERTICAL[:2] if role in table), None)
    has_own_stamps = len(table.time) > 10 and len(np.unique(table.time)) > len(table.time) / 2
    if role and "pressure" in table and has_own_stamps:
        pressures = table.numbers("pressure", np.inf)
        if np.isfinite(pressures).any() and np.nanpercentile(pressures, 5) < 0.75 * np.nanpercentile(pressures, 95):
            is_launch = np.append(True, np.abs(np.diff(table.time)) > np.timedelta64(30, "m"))
            table.time = table.time[is_launch][np.cumsum(is_launch) - 1]


def _vertical_role(table: Table) -> str | None:
    """The quantity that tells levels apart, in a table with a row for each time and level."""
    if len(np.unique(table.time)) > len(table.time) / 2 or not len(table.time):
        return None
    roles = [role for role in _VERTICAL if role in table]
    for role in roles:
        spans = pd.Series(table.numbers(role, np.inf)).groupby(table.time).agg(["min", "max"])
        if (spans["max"] > spans["min"] * (1.03 if role == "pressure" else 1)).mean() > 0.5:
            return role
    return None


def _read_fields(table: Table, vertical: str | None) -> dict[str, Array]:
    """The table's quantities by key. A column that cannot be read is an error if it is needed, and else a warning.

    Needed are the wind, the best sign of fog, and what the user has named.
    """
    fields = dict[str, Array]()
    keys = [key for key in table.matches if key.partition("@")[0] in _IN_TABLES]
    flags = QualityFlags(table)
    if vertical:
        table.leave_out("no_height", np.isnan(read_quantity(table, vertical, True, flags)[vertical]))
        if vertical != "pressure":
            heights_m = read_quantity(table, vertical, True, flags)[vertical]
            table.leave_out("too_high", heights_m > heights_m.min(initial=np.inf) + _DEEPEST_M)
    has_speed = any(key.startswith("wind") for key in keys)
    for key in sorted(keys, key=lambda key: _FOG.index(key) if key in _FOG else -1):
        role = key.partition("@")[0]
        fog = next((each for each in _FOG if each in fields), None)
        is_component = role[0] in "uv" and role != "visibility"
        is_lone = is_component and {"u": "v", "v": "u"}[key[0]] + key[1:] not in keys
        is_unneeded = (key in _FOG[2:] and fog in _FOG[:2]) or (key in _VERTICAL[:2] and not vertical)
        if is_unneeded or (is_lone and has_speed):
            continue
        is_named = role in table.dialect.names or role in table.dialect.units
        try:
            found = read_quantity(table, key, bool(vertical) or key.endswith("hPa"), flags)
        except WeatherError as error:
            if is_named or role.startswith("wind") or (is_component and not has_speed) or (key in _FOG and not fog):
                raise
            table.warnings.append(unreadable_column_note(table.name(key), error))
            continue
        if found and len(table.time) and all(np.isnan(values).all() for values in found.values()):
            if role in (*_FOG, "wind", "temperature"):
                name = table.name(key)
                text = f"The column {name} of {table.file} has no values."
                table.warnings.append(Note(text, NoteCode.EMPTY_COLUMN, column=name))
        else:
            fields |= found
    clear_under_cavok(table, fields)
    return fields


def _lacking(fields: dict[str, Array]) -> set[str]:
    """The quantities that the table does not give, and that would change the weather."""
    have = {key.partition("@")[0].rstrip("01") for key in fields}
    if "u" in have:
        have.add("wind")
    if "mixing_ratio" in have:
        have.add("lwc")
    if have >= {"dew_point", "temperature"}:
        have.add("humidity")
    wanted = {"wind", "temperature", "gust", "lwc"}
    if "lwc" not in have:
        wanted |= {*_FOG[2:]}
        if "humidity" not in have:
            wanted.add("dew_point")
        if "cloud_base" in fields and "total_cover" not in have:
            wanted.add("cloud_fraction")
    return wanted - have


def _without_repeats(table: Table, fields: dict[str, Array], vertical: str | None) -> dict[str, Array]:
    """Of rows for one time, the first counts, and later ones fill in what it lacks."""
    frame = pd.DataFrame(fields, index=range(len(table.time)))
    by = [table.time, *([fields[vertical]] if vertical else [])]
    is_repeat = pd.DataFrame(dict(enumerate(by))).duplicated().to_numpy()
    if not is_repeat.any():
        return fields
    firsts = frame.groupby(by).transform("first")
    differs = ((frame != firsts) & frame.notna()).any(axis=1).to_numpy() & is_repeat
    if differs.sum() >= max(0.4 * len(differs), 2):
        raise WeatherError(
            f"{differs.sum():,} of the {len(differs):,} rows of {table.file} repeat an earlier row's time with other "
            f"values, the first on line {table.lines[differs][0]}. Check that its times have their hours and minutes, "
            "and that it is for one place."
        )
    table.leave_out("conflicting", differs)
    table.leave_out("repeated", is_repeat[~differs])
    return {key: firsts[key].to_numpy()[~is_repeat] for key in fields}


def _used(table: Table, fields: dict[str, Array], column: Column) -> list[Used]:
    """What became of each of the table's columns, in their order."""
    names = table.header.names
    labels = ["station", "member"]
    if column.latitude_deg is not None:
        labels += ["latitude", "longitude", "ground"]
    used = [(at, Used(names[at], "time")) for at in table.time_columns]
    for key, (found, *_) in table.matches.items():
        quantity = "mixing_ratio" if key == "lwc" and key not in fields else key
        if quantity in fields or key in labels:
            role = quantity.partition("@")[0]
            unit = None if key in labels else table.unit(key)
            role = "cloud_fraction" if role == "total_cover" and key.endswith("hPa") else role
            for at in found.columns or [found.column]:
                is_helper = len(found.columns) > 1 and re.fullmatch(HELPERS.get(role, ""), names[at], re.IGNORECASE)
                used.append((at, Used(names[at], role, None if is_helper else unit)))
    unused = [(at, Used(name)) for at, name in enumerate(names) if name and at not in dict(used)]
    return [each for _, each in sorted(used + unused, key=lambda pair: pair[0])]


def _ground_under_soundings(column: Column, ground_m: float | None) -> float | None:
    """Where heights are above sea level, the ground is where the ascents start."""
    winds = next((column.profile[role] for role in ("wind", "u") if role in column.profile), None)
    role = next((role for role in _VERTICAL[:2] if role in column.profile), None)
    if winds is None or role is None:
        return ground_m
    starts = np.where(np.isfinite(winds), column.profile[role], np.nan)
    if not np.isfinite(starts).any():
        return ground_m
    lowest_m = float(np.median(np.nanmin(starts[np.isfinite(starts).any(axis=1)], axis=1)))
    if role == "altitude" and ground_m is None:
        column.assumptions.append(f"The ground is where the ascents start, {lowest_m:,.0f} m above sea level.")
        return lowest_m
    return ground_m
