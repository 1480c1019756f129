"""From a file to a `Table`: its layout, its header, its station and its time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..dataset import WeatherError
from ..options import Dialect
from ..quantities import Quantity
from ..questions import which_column
from .body import read_body
from .errors import AmbiguityError, UnknownLayoutError
from .header import Header, find_header
from .layout import PLAIN, Layout
from .names import Match, match
from .other_formats import foreign_kind
from .preamble import rebuilt_ways
from .rows import Rows, read_text, sheet_rows, text_rows
from .stations import STATION, choose_station
from .table import Table
from .time_columns import on_one_year, strays, time_columns, with_times_by_content
from .timestamps import row_stamps
from .title import title_facts
from .zones import to_utc, zone_said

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
            ways = sheet_rows(path, dialect.sheet)
            notes = list[str]()
            text = "\n".join(",".join(row) for rows in ways for row in rows.head(40))
        else:
            text, notes = read_text(path, dialect.encoding, growing)
        layout = next((each for each in layouts if each.fits(text[:_TOP])), PLAIN)
        if layout.instead:
            raise WeatherError(f"{path.name} is {layout.name}, which is not read. {layout.instead}")
        rebuilt: Callable[[], list[Rows]] = list
        if kind != "xlsx" or layout.rewrite:
            text = "\n".join(",".join(row) for row in ways[0].read()) if kind == "xlsx" else text
            text = _rewritten(text, layout, path.name)
            ways = text_rows(text, path.name)
            rebuilt = partial(rebuilt_ways, text, path.name)
        table = _read(ways, rebuilt, dialect, {**quantities, "station": STATION}, layout, path.name, option)
    except AmbiguityError as ambiguity:
        raise ambiguity.for_user(option) from None
    except UnknownLayoutError:
        _refuse_foreign(text, path.name)
        raise
    if not any(quantities[key.partition("@")[0]].units for key in table.matches if key != "station"):
        _refuse_foreign(text, path.name)
    table.assumptions[:0] = [f"{path.name} is read as {layout.name}."] * bool(layout.name) + notes
    return table


def _refuse_foreign(text: str, file: str) -> None:
    kind = foreign_kind(text[:_TOP])
    if kind:
        name, instead = kind
        raise WeatherError(f"{file} is {name}, which is not read. {instead}") from None


def _rewritten(text: str, layout: Layout, file: str) -> str:
    try:
        return layout.rewrite(text) if layout.rewrite else text
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise WeatherError(
            f"{file} starts as {layout.name} does, but is cut off or damaged ({error}). Get it again."
        ) from error


def _read(
    ways: list[Rows],
    rebuilt: Callable[[], list[Rows]],
    dialect: Dialect,
    quantities: Mapping[str, Quantity],
    layout: Layout,
    file: str,
    option: str,
) -> Table:
    matcher = partial(match, quantities=quantities, mapped=dialect.names, layout=layout)
    header = find_header(ways, matcher, file, rebuilt)
    if "time" in dialect.names and option == "weather" and "time" not in matcher(header.names, []):
        raise WeatherError(
            f"{option}.names.time is {dialect.names['time']!r}, which is not in {file}. "
            f"There is: {', '.join(header.names)[:400]}. Choose one with ",
            which_column(option, "time", filter(None, header.names)),
            ".",
        )
    is_mapped = "time" in dialect.names
    header = header if is_mapped else with_times_by_content(header)
    matches = _by_level(header, quantities, option)
    timing = time_columns(header, is_mapped, bool(dialect.time_zone))
    if layout.zone:
        timing = timing._replace(zone_column=None)
    summing = [at for at, name in enumerate(header.names) if layout.summaries and name == layout.summaries[0]][:1]
    wanted = [at for found in matches.values() for at in found[0].columns or [found[0].column]]
    body, damaged = read_body(header, [*dict.fromkeys(timing.all + summing + wanted)], matcher, file)
    if summing and layout.summaries:
        body.leave_out(
            "summary", pd.Series(body.cells[summing[0]], dtype=object).str.match(layout.summaries[1]).to_numpy(bool)
        )
    table = Table(file, option, dialect, quantities, layout, header, body, matches, timing.own, {})
    stamps, label = row_stamps(table, timing, damaged)
    table.time = stamps.time
    stays = choose_station(table, stamps.time - np.nan_to_num(stamps.offset_s).astype(np.int64))
    stamps = stamps._replace(offset_s=stamps.offset_s[stays], time=table.time)
    table.facts = title_facts(header.title, table.station)
    if layout.may_be_typical and (laid := on_one_year(table.time)) is not None:
        stamps = stamps._replace(time=laid)
        table.assumptions.append(f"Its months come from different years. They are laid on {laid[0].astype('M8[Y]')}.")
    said = zone_said(label, header, table.facts, layout, table.place()[1])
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
