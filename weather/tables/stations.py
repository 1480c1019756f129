"""Tables that hold several stations or plants: which column tells them apart, and the rows of the wanted one."""

import re
import unicodedata

import numpy as np
import pandas as pd

from airhes_base.messages import Question

from ..dataset import Array
from ..quantities import Quantity
from .errors import AmbiguityError
from .names import Match, words_of
from .table import Table

STATION = Quantity(
    {},
    0,
    0,
    aliases="station station_id stn icao site_id location_id estacion estacao station_name site "
    "plant plant_id plant_name asset asset_id",
)
_NAMES_A_THING = re.compile(
    r"(\w+ )?(id|name|serial)( no| number)?|(plant|unit|device|logger|node|mast|tower|collector|location)( no| number)?"
).fullmatch
#: Such a column tells apart the reports or the levels of one station.
_NAMES_A_REPORT = re.compile(r"\b(report type|quality|flag|qc|revision|version|expver|level|layer)\b").search
_HAS_WORD = re.compile(r"[^\W\d_]{2}|^[^\W\d_]|[^\W\d_]$").search
#: Fewer rows than this that contradict another are slips, and no second station.
_FEW = 3


def choose_station(table: Table, instants: Array) -> Array:
    """Leave out the rows of other stations, and return which are kept. `instants` are the rows' times on one clock."""
    wanted = table.dialect.station
    is_kept = np.ones(len(table.time), bool)
    if not len(table.time):
        return is_kept
    column, labels = _station_labels(table, instants)
    stations = [str(each) for each in labels.dropna().unique()]
    if not stations:
        if wanted is not None:
            table.warnings.append(f"{table.option}.station is not used for {table.file}, which names no station.")
        return is_kept
    if wanted is None and len(stations) > 1:
        things = "plants" if table.option == "telemetry" else "stations"
        problem = f"{table.file} has {len(stations):,} {things}, by its column {column}"
        raise AmbiguityError(problem, Question("station", "station", tuple(stations)))
    table.stations = stations
    table.station = _matching_station(wanted, stations) if wanted else stations[0]
    is_kept = (labels == table.station).to_numpy(bool)
    table.leave_out("other_station", ~is_kept)
    return is_kept


def _matching_station(wanted: str, stations: list[str]) -> str | None:
    """The station that the user means, perhaps in another case or without its leading zeros."""
    wanted = _composed(wanted)
    if wanted in stations:
        return wanted
    return next((each for each in stations if each.lstrip("0").lower() == wanted.lstrip("0").lower()), None)


def _station_labels(table: Table, instants: Array) -> tuple[str, pd.Series]:
    """The station's column, and each row's station. With plants at several sites, that is `site/plant`."""
    name = table.name("station") if "station" in table else ""
    named = _labels(table.cells("station") if "station" in table else np.full(len(instants), ""))
    is_settled = "station" in table and table.layout.name
    column = None if is_settled else _find_station_column(table, instants, named)
    if column is None:
        return name, named
    labels = _labels(table.body.cells[column])
    own_name = table.header.names[column] or f"#{column + 1}"
    if named.nunique() > 1:
        return f"{name} and {own_name}", named + "/" + labels
    table.matches["station"] = [Match(column)]
    return own_name, labels


def _composed(name: str) -> str:
    """With each accent joined to its letter. Systems differ in that, and the names look the same."""
    return unicodedata.normalize("NFC", name.strip())


def _labels(cells: Array) -> pd.Series:
    """Each row's station. A row that names none has that of the row before it."""
    codes, names = pd.factorize(cells)
    labels = pd.Series([_composed(name) or None for name in names], dtype=object)
    return labels.take(codes).ffill().bfill().reset_index(drop=True)


def _find_station_column(table: Table, instants: Array, named: pd.Series) -> int | None:
    """An unrecognised column that names each row's station, if there is one.

    It tells apart rows that have the same time and other values; or its values take turns; or it holds the wanted
    station.
    """
    rows = _row_keys(table, instants, named)
    readings = _readings(table)
    contradictions = _contradictions(readings, rows)
    wanted = table.dialect.station if "station" not in table else None
    is_contradicted = contradictions >= _FEW
    if table.layout.name and not is_contradicted and not wanted:
        return None
    # Two stations differ in altitude and pressure as two levels do, so a bare number beside those may count levels.
    may_be_number = is_contradicted and not ("altitude" in table or "pressure" in table)
    candidates = _candidates(table, may_be_number)
    for column, labels in candidates.items():
        if is_contradicted and _tells_apart(labels, rows, readings, contradictions):
            return column
    for column, labels in candidates.items():
        is_thing = bool(_NAMES_A_THING(words_of(table.header.names[column])))
        if "station" not in table and _take_turns(labels, instants, readings, is_thing):
            return column
        if wanted and _matching_station(wanted, list(labels.dropna().unique())):
            return column
    return None


def _row_keys(table: Table, instants: Array, named: pd.Series) -> pd.Series:
    """A number for each row, shared by those that nothing known tells apart."""
    keys = {"time": instants, "station": named.fillna("")}
    if table.option == "weather":
        keys |= {role: table.cells(role) for role in ("member", "height") if role in table}
    return pd.DataFrame(keys).groupby(list(keys)).ngroup()


def _readings(table: Table) -> pd.DataFrame:
    """What was measured, with a number for each distinct cell and NaN for an empty one."""
    readings = {}
    for key, found in table.matches.items():
        if table.quantities[key.partition("@")[0]].units:
            codes, cells = pd.factorize(table.body.cells[found[0].column])
            is_empty = np.array([cell.strip().lower() in ("", "nan", "na", "null") for cell in cells])
            readings[key] = np.where(is_empty[codes], np.nan, codes)
    return pd.DataFrame(readings, index=range(len(table.time)))


def _contradictions(readings: pd.DataFrame, rows: pd.Series) -> int:
    """How many rows give another reading than the first with their key. One that only fills its blanks does not."""
    if rows.is_unique or readings.empty:
        return 0
    firsts = readings.groupby(rows).transform("first")
    return int(((readings != firsts) & readings.notna()).any(axis=1).sum())


def _candidates(table: Table, may_be_number: bool) -> dict[int, pd.Series]:
    """The labels in each unused column that could be the station's, the likeliest first."""
    header = table.header
    taken = {each.column for role, found in header.found.items() if role != "station" for each in found}
    taken |= table.body.cells.keys()
    first_row = next(iter(header.first_rows()), [])
    ranks = {}
    for column, name in enumerate(header.names):
        if column in taken or _NAMES_A_REPORT(words_of(name)):
            continue
        if _NAMES_A_THING(words_of(name)):
            ranks[column] = 0
        elif column < len(first_row) and _HAS_WORD(first_row[column]):
            ranks[column] = 1
        elif may_be_number:
            ranks[column] = 2
    table.body.add_columns(header, list(ranks))
    labels = {column: _labels(table.body.cells[column]) for column in ranks}
    counts = {column: each.nunique() for column, each in labels.items()}
    likeliest = sorted(ranks, key=lambda column: (ranks[column], counts[column]))
    return {column: labels[column] for column in likeliest if 0 < counts[column] <= len(table.time) / 2}


def _tells_apart(labels: pd.Series, rows: pd.Series, readings: pd.DataFrame, contradictions: int) -> bool:
    """Whether its few values run side by side, and each has one reading for a time."""
    counts = labels.value_counts()
    is_few = len(counts) <= 2 * rows.value_counts().max()
    is_side_by_side = rows.duplicated().sum() >= 0.2 * (len(labels) - counts.max())
    if not is_few or not is_side_by_side:
        return False
    labelled_rows = rows * len(counts) + pd.factorize(labels)[0]
    return _contradictions(readings, labelled_rows) <= 0.1 * contradictions


def _take_turns(labels: pd.Series, instants: Array, readings: pd.DataFrame, is_thing: bool) -> bool:
    """Whether its values alternate in time and measure the same, as do loggers whose clocks differ a little."""
    in_time = pd.factorize(labels)[0][np.argsort(instants, kind="stable")]
    changes = np.count_nonzero(np.diff(in_time))
    count = labels.nunique()
    is_staggered = len(np.unique(instants)) > 0.75 * len(instants)
    measure_the_same = (readings.notna().groupby(labels).any().sum() > 1).any()
    if changes < 2 * _FEW or not is_staggered or not measure_the_same:
        return False
    if is_thing:
        return bool(count <= len(labels) / 10 and changes > 0.1 * len(labels))
    # Under any other name they must keep their order, and come closer together than a station's own rows would.
    steps = np.diff(np.sort(instants)).astype(float)
    is_bunched = steps[::count].mean() < 0.5 * steps.mean()
    return bool(is_bunched and np.mean(in_time[count:] == in_time[:-count]) > 0.9)
