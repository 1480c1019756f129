"""From a file to a `Table`: its layout, its header, its station and its time."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..form import WeatherError
from ..options import Dialect
from ..quantities import Quantity
from .body import read_body
from .dates import Stamps, read_stamps
from .header import Header, find_header
from .layout import PLAIN, Layout
from .names import Match, match
from .questions import Ambiguity
from .rows import STARTS_WITH_DIGIT, Rows, read_text, sheet_rows, text_rows
from .stations import STATION, choose_station
from .table import Table
from .timing import TimeColumns, on_one_year, stamp_texts, strays, time_columns, zoned_columns
from .title import title_facts
from .zones import to_utc, zone_said

#: With more than this share of its rows damaged, a table is refused. A log must go on, so it may have more.
_MOST_DAMAGED = {"weather": 0.05, "telemetry": 0.5}
_WINDS = ("wind", "u", "v")
#: A layout's signature must be within this many characters of the top.
_TOP = 20_000


def read_table(
    path: Path,
    kind: str,
    dialect: Dialect,
    quantities: Mapping[str, Quantity],
    option: str,
    growing: bool = False,
    layouts: Sequence[Layout] = (),
) -> Table:
    """Read text or a workbook. In a `growing` file, a last row that has no line end yet is left for later."""
    try:
        if kind == "xlsx":
            ways, notes = sheet_rows(path, dialect.sheet), list[str]()
            text = "\n".join(",".join(row) for rows in ways for row in rows.head(40))
        else:
            text, notes = read_text(path, dialect.encoding, growing)
        layout = next((each for each in layouts if each.fits(text[:_TOP])), PLAIN)
        if layout.instead:
            raise WeatherError(f"{path.name} is {layout.name}, which is not read. {layout.instead}")
        if kind != "xlsx" or layout.rewrite:
            text = "\n".join(",".join(row) for row in ways[0].read()) if kind == "xlsx" else text
            ways = text_rows(_rewritten(text, layout, path.name), path.name)
        table = _read(ways, dialect, {**quantities, "station": STATION}, layout, path.name, option)
    except Ambiguity as ambiguity:
        raise ambiguity.asked(option) from None
    table.assumptions[:0] = [f"{path.name} is read as {layout.name}."] * bool(layout.name) + notes
    return table


def _rewritten(text: str, layout: Layout, file: str) -> str:
    try:
        return layout.rewrite(text) if layout.rewrite else text
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise WeatherError(
            f"{file} starts as {layout.name} does, but is cut off or damaged ({error}). Get it again."
        ) from error


def _read(
    ways: list[Rows], dialect: Dialect, quantities: Mapping[str, Quantity], layout: Layout, file: str, option: str
) -> Table:
    matcher = partial(match, quantities=quantities, mapped=dialect.names, layout=layout)
    header = find_header(ways, matcher, file)
    if "time" in dialect.names and option == "weather" and "time" not in matcher(header.names, []):
        raise WeatherError(
            f"{option}.names.time is {dialect.names['time']!r}, which is not in {file}. "
            f"There is: {', '.join(header.names)[:400]}."
        )
    matches, timing = _by_level(header, quantities, option), time_columns(header, "time" in dialect.names)
    zoned = [] if "time" in dialect.names or dialect.time_zone else zoned_columns(header, timing.all)
    summing = [at for at, name in enumerate(header.names) if layout.summaries and name == layout.summaries[0]][:1]
    wanted = [at for found in matches.values() for at in found[0].columns or [found[0].column]]
    body, damaged = read_body(header, [*dict.fromkeys(timing.all + zoned + summing + wanted)], matcher, file)
    if summing and layout.summaries:
        body.leave_out(
            "summary", pd.Series(body.cells[summing[0]], dtype=object).str.match(layout.summaries[1]).to_numpy(bool)
        )
    table = Table(file, option, dialect, quantities, layout, header, body, matches, timing.all, {})
    stamps = _stamps(table, timing, zoned, damaged)
    table.time = stamps.time
    stays = choose_station(table, stamps.time - np.nan_to_num(stamps.offset_s).astype(np.int64))
    stamps = stamps._replace(offset_s=stamps.offset_s[stays], time=table.time)
    table.facts = title_facts(header.title, table.station)
    if layout.may_be_typical and (laid := on_one_year(table.time)) is not None:
        stamps = stamps._replace(time=laid)
        table.assumptions.append(f"Its months come from different years. They are laid on {laid[0].astype('M8[Y]')}.")
    said = zone_said(timing.label, header, table.facts, layout, table.place()[1])
    table.time, notes, warnings = to_utc(stamps, dialect.time_zone, said, file, option)
    table.assumptions += notes
    table.warnings.extend(warnings)
    table.leave_out("stray_time", strays(table.time))
    return table


def _by_level(header: Header, quantities: Mapping[str, Quantity], option: str) -> dict[str, list[Match]]:
    """Winds at several heights are all kept. Of any other quantity the lowest is, and of gusts the highest."""
    matches: dict[str, list[Match]] = {}
    for role, found in ((role, found) for role, found in header.found.items() if role in quantities):
        one_m = (max if role == "gust" else min)(
            (each.height_m or 0 for each in found if not each.level_hpa), default=0
        )
        for each in found:
            level = f"@{each.level_hpa:g}hPa" if each.level_hpa else f"@{each.height_m:g}" if each.height_m else ""
            if each.level_hpa or role in _WINDS or (each.height_m or 0) == one_m:
                is_placed = option == "weather" and (each.level_hpa or role in (*_WINDS, "gust"))
                matches.setdefault(role + level * bool(is_placed), []).append(each)
    return matches


def _stamps(table: Table, timing: TimeColumns, zoned: list[int], damaged: dict[int, str]) -> Stamps:
    """The times of the rows that have one. The others are left out, unless they are too many."""
    body, file = table.body, table.file
    texts = stamp_texts(*([body.cells[at] for at in columns] for columns in timing[:2]))
    in_name = re.search(r"(?i)(d+|m+|y+)\W(d+|m+)\W(d+|y+)", table.header.names[timing.day[0]])
    named = "".join(part[0] for part in in_name.groups()).upper() if in_name else None
    order = (
        "YMD"
        if len(timing.day) > 1
        else table.dialect.date_order or (named if named in ("DMY", "MDY", "YMD") else None)
    )
    stamps = read_stamps(texts, order, file)
    untimed, in_order = np.isnat(stamps.time), f" in the order {order}" * bool(order)
    if len(texts) and untimed.all() and not zoned:
        raise WeatherError(
            f"{texts[0][:40]!r}, on line {body.lines[0]} of {file}, is no date and time{in_order}. "
            f"Write times as 2020-01-31 14:00, or name their column with --set {table.option}.names.time=NAME. The "
            f"columns are: {', '.join(table.holds)[:400]}."
        )
    for column in zoned if np.isnan(stamps.offset_s).all() and timing.label.upper() not in ("UTC", "GMT") else ():
        other = read_stamps([cell.strip() for cell in body.cells[column]], table.dialect.date_order, file)
        other = other._replace(offset_s=np.nan_to_num(other.offset_s))
        if not np.any(np.abs(other.time - stamps.time) > np.timedelta64(14, "h")):  # It is the same time, and no other.
            stamps, untimed, table.time_columns = other, np.isnat(other.time), [column]
            table.assumptions.append(f"The time is that of {table.header.names[column]}, which states its zone.")
            break
    is_broken = np.zeros(len(texts), bool)
    for row in np.flatnonzero(untimed):
        if STARTS_WITH_DIGIT(texts[row]):
            is_broken[row] = True
            damaged[body.lines[row]] = f"has {texts[row][:40]!r}, which is no time{in_order}. Mend it"
    if len(damaged) > _MOST_DAMAGED[table.option] * (len(damaged) + np.sum(~untimed)):
        raise WeatherError(
            f"line {min(damaged)} of {file} {damaged[min(damaged)]}."
            + f" {len(damaged):,} lines are damaged." * (len(damaged) > 1)
        )
    body.count("damaged", list(damaged))
    body.count("no_time", body.lines[untimed & ~is_broken])
    body.keep(~untimed)
    return stamps._replace(time=stamps.time[~untimed], offset_s=stamps.offset_s[~untimed])
