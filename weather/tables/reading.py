"""Takes a file through the steps that make a `Table` of it: its layout, header, rows, station and time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..dataset import WeatherError
from ..options import Dialect
from ..quantities import Quantity
from ..questions import which_column
from .body import Body, read_body
from .errors import AmbiguityError, UnknownLayoutError
from .header import Header, Matcher, find_header
from .layout import PLAIN, Layout
from .names import Match, match_columns
from .other_formats import foreign_kind
from .preamble import splits_with_rebuilt_header
from .rows import Rows, read_text, sheet_rows, text_rows
from .stations import STATION, choose_station
from .table import Table
from .time_columns import on_one_year, strays, time_columns, with_times_by_content
from .timestamps import row_stamps
from .title import title_facts
from .zones import stated_zone, to_utc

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
    """Read a text file or a workbook as a table with a time for each row.

    Parameters
    ----------
    path : Path
        The file.
    kind : str
        ``xlsx`` for a workbook, or ``text``.
    dialect : Dialect
        What the user has said of the file: names, units, zone and the like.
    quantities : mapping of str to Quantity
        What to look for, by role.
    option : str
        The scenario table that holds the dialect, ``weather`` or ``telemetry``. Questions name its keys.
    growing : bool
        Whether the file is still being written. Then a last row with no line end is left for later.
    layouts : sequence of Layout
        The known kinds of table. The first that fits counts.

    Returns
    -------
    Table
        With its times in UTC. The cells stay text until `Table.numbers` is called.

    Raises
    ------
    WeatherError
        If the file cannot be read, or can be read in several splits. Then its `question` says what to tell.
    """
    try:
        if kind == "xlsx":
            splits = sheet_rows(path, dialect.sheet)
            notes = list[str]()
            text = "\n".join(",".join(row) for rows in splits for row in rows.head(40))
        else:
            text, notes = read_text(path, dialect.encoding, growing)
        layout = next((each for each in layouts if each.fits(text[:_TOP])), PLAIN)
        if layout.instead:
            raise WeatherError(f"{path.name} is {layout.name}, which is not read. {layout.instead}")
        rebuilt: Callable[[], list[Rows]] = list
        if kind != "xlsx" or layout.rewrite:
            text = "\n".join(",".join(row) for row in splits[0].read()) if kind == "xlsx" else text
            text = _rewritten(text, layout, path.name)
            splits = text_rows(text, path.name)
            rebuilt = partial(splits_with_rebuilt_header, text, path.name)
        table = _read(splits, rebuilt, dialect, {**quantities, "station": STATION}, layout, path.name, option)
    except AmbiguityError as ambiguity:
        raise ambiguity.for_user(option) from None
    except UnknownLayoutError:
        _refuse_foreign(text, path.name)
        raise
    if not any(quantities[key.partition("@")[0]].units for key in table.matches if key != "station"):
        _refuse_foreign(text, path.name)
    if layout.name:
        notes.insert(0, f"{path.name} is read as {layout.name}.")
    table.assumptions[:0] = notes
    return table


def _refuse_foreign(text: str, file: str) -> None:
    """Raise if the text is of a known kind that is no table, such as raw METAR."""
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
    splits: list[Rows],
    rebuilt: Callable[[], list[Rows]],
    dialect: Dialect,
    quantities: Mapping[str, Quantity],
    layout: Layout,
    file: str,
    option: str,
) -> Table:
    matcher = partial(match_columns, quantities=quantities, mapped=dialect.names, layout=layout)
    header = find_header(splits, matcher, file, rebuilt)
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
    quantity_columns = [at for found in matches.values() for at in found[0].columns or [found[0].column]]
    body, damaged = _body_without_summaries(header, timing.all + quantity_columns, layout, matcher, file)
    table = Table(file, option, dialect, quantities, layout, header, body, matches, timing.own, {})
    stamps, label = row_stamps(table, timing, damaged)
    table.time = stamps.time
    is_kept = choose_station(table, stamps.time - np.nan_to_num(stamps.offset_s).astype(np.int64))
    stamps = stamps._replace(offset_s=stamps.offset_s[is_kept], time=table.time)
    table.facts = title_facts(header.title, table.station)
    laid = on_one_year(table.time) if layout.may_be_typical else None
    if laid is not None:
        stamps = stamps._replace(time=laid)
        table.assumptions.append(f"Its months come from different years. They are laid on {laid[0].astype('M8[Y]')}.")
    stated = stated_zone(label, header, table.facts, layout, table.place()[1])
    table.time, notes, warnings = to_utc(stamps, dialect.time_zone, stated, file, option)
    table.assumptions += notes
    table.warnings.extend(warnings)
    table.leave_out("stray_time", strays(table.time))
    return table


def _body_without_summaries(
    header: Header, columns: list[int], layout: Layout, matcher: Matcher, file: str
) -> tuple[Body, dict[int, str]]:
    """As `read_body`, less the rows that the layout knows to sum up a day or a month."""
    if not layout.summaries or layout.summaries[0] not in header.names:
        return read_body(header, [*dict.fromkeys(columns)], matcher, file)
    name, pattern = layout.summaries
    type_column = header.names.index(name)
    body, damaged = read_body(header, [*dict.fromkeys([*columns, type_column])], matcher, file)
    is_summary = pd.Series(body.cells[type_column], dtype=object).str.match(pattern).to_numpy(bool)
    body.leave_out("summary", is_summary)
    return body, damaged


def _by_level(header: Header, quantities: Mapping[str, Quantity], option: str) -> dict[str, list[Match]]:
    """The matches by their key in a `Table`, such as `wind@10`.

    Winds and pressure levels are all kept. Of any other quantity the lowest sensor is, and of gusts the highest.
    """
    matches: dict[str, list[Match]] = {}
    for role, found in header.found.items():
        if role not in quantities:
            continue
        heights_m = [each.height_m or 0 for each in found if not each.level_hpa]
        kept_m = max(heights_m, default=0) if role == "gust" else min(heights_m, default=0)
        for each in found:
            if each.level_hpa or role in _WINDS or (each.height_m or 0) == kept_m:
                key = _key_with_level(role, each) if option == "weather" else role
                matches.setdefault(key, []).append(each)
    return matches


def _key_with_level(role: str, found: Match) -> str:
    if found.level_hpa:
        return f"{role}@{found.level_hpa:g}hPa"
    if found.height_m and role in (*_WINDS, "gust"):
        return f"{role}@{found.height_m:g}"
    return role
