"""From a column of a table to a quantity in its own unit."""

import re

import numpy as np
import pandas as pd

from ...dataset import Array
from ...quantities import QUANTITIES
from ...tables import Table
from ...units import FRACTION, MIXING_RATIO, conversion, unit_key
from . import ceiling
from .airports import SILENT_ON_CAVOK
from .compass import points_in_degrees
from .legend import described, is_something_else, legend_unit
from .quality_flags import QualityFlags

#: These names have their units, though their tables do not say so: ERA5's, and those of airport reports.
_UNITS_BY_NAME = dict.fromkeys(("u10", "v10", "u100", "v100", "si10"), "m/s") | dict.fromkeys(("fdir", "ssrd"), "J/m2")
_UNITS_BY_NAME |= {"cbh": "m", "lcc": "1", "tcc": "1", "sknt": "kt"}
#: Up to these values, a run of nines is a reading and no code.
_REAL_UP_TO = dict.fromkeys(("visibility", "cloud_base", "height", "altitude"), np.inf)
_REAL_UP_TO |= dict.fromkeys(("humidity", "cloud_fraction", "total_cover"), 100) | {"pressure": 1100, "direction": 360}
#: Reports give this or more for no ceiling.
_NO_CEILING_M = 22000
_NO_CEILING_CODES = (77777, 88888)
_UNKNOWN_CEILING = 99999
#: An airport's "10 km or more", as 6.21 miles, 9999 m or 10 km.
_CAVOK_M = (9990, 10000)
#: A humidity sensor that was dead for most of a record has no reading this low in the rest. A rain gauge has.
_DRIEST_PCT = 15
#: Directions that never pass this may be in tens of degrees, as synoptic reports give them, or in radians.
_TENS_OF_DEGREES = 36
_RANGE = re.compile(r"\s*(\d+(?:\.\d+)?) ?(?:-|\u2013|to|\.\.+) ?(\d+(?:\.\d+)?) ?([a-z]*)\s*")


def read_quantity(table: Table, key: str, is_aloft: bool, flags: QualityFlags) -> dict[str, Array]:
    """A column as a quantity in its own unit, under its key. Empty if the column is not what its name suggests.

    The key changes only where a column of liquid water content turns out to hold a mixing ratio.
    """
    role, at, level = key.partition("@")
    is_ceiling = role == "cloud_base"
    is_plain = table.matches[key][0].decode is None
    if is_plain and role in ("cloud_base", "visibility"):
        _to_plain_cells(table, key)
    if is_plain and role == "direction":
        points_to_degrees(table, key)
    values = table.numbers(key, _REAL_UP_TO.get(role, 0), blank=np.inf if is_ceiling else np.nan)
    values = flags.observed(key, values)
    reason = _why_misnamed(table, key, values, is_aloft)
    if reason:
        table.warnings.append(f"{table.name(key)} in {table.file} is not the {role.replace('_', ' ')}: {reason}.")
        return {}
    table.units[key] = table.units[key] or _unstated_unit(table, key, values)
    if role == "lwc" and unit_key(table.units[key]) in MIXING_RATIO:
        role = "mixing_ratio"
    if conversion(table.units[key], FRACTION) == FRACTION["okta"]:
        values = np.where(values == 9, 8, values)  # A sky that fog hides.
    if is_ceiling:
        if is_plain:
            table.assumptions.append(f"Where {table.name(key)} is empty, the sky is taken as clear.")
        values = np.where(np.isin(values, _NO_CEILING_CODES), np.inf, values)
        values = np.where(values == _UNKNOWN_CEILING, np.nan, values)
    values = table.converted(key, values, QUANTITIES[role], is_aloft)
    if is_ceiling:
        values = np.where(values >= _NO_CEILING_M, np.inf, values)
    return {role + at + level: values}


def clear_under_cavok(table: Table, fields: dict[str, Array]) -> None:
    """Without the raw report, CAVOK shows only as no sky beside a visibility of just 10 km."""
    if table.layout not in SILENT_ON_CAVOK or not {"cloud_base", "visibility"} <= fields.keys():
        return
    is_clear = np.isnan(fields["cloud_base"]) & (fields["visibility"] >= _CAVOK_M[0])
    is_clear &= fields["visibility"] <= _CAVOK_M[1]
    for at in table.matches["cloud_base"][0].columns:
        name = table.header.names[at]
        says = r"\d{6}Z" if re.fullmatch(ceiling.RAW_REPORT, name, re.IGNORECASE) else "BKN|OVC|VV|///"
        is_clear &= ~pd.Series(table.body.cells[at], dtype=object).str.contains(says).to_numpy(bool)
    if is_clear.any():
        fields["cloud_base"] = np.where(is_clear, np.inf, fields["cloud_base"])
        table.assumptions.append(
            f"{is_clear.sum():,} reports have no sky and a visibility of 10 km. They are taken as CAVOK: no low cloud."
        )


def _to_plain_cells(table: Table, key: str) -> None:
    """A class such as `300-600` becomes its middle, and an airport's sky groups become the ceiling."""
    column = table.matches[key][0].column
    cells = table.body.cells[column]
    distinct = pd.unique(cells)
    plain = {}
    for cell in distinct:
        span = _RANGE.fullmatch(cell)
        if span and float(span[1]) < float(span[2]):
            plain[cell] = f"{(float(span[1]) + float(span[2])) / 2:e}{span[3]}"
    if plain:
        table.assumptions.append(f"A range in {table.name(key)}, such as {next(iter(plain))}, is taken as its middle.")
    elif key == "cloud_base" and any(map(ceiling.has_layers, distinct)):
        plain = {cell: ceiling.metar(cell).base or str(_UNKNOWN_CEILING) for cell in distinct}
        table.matches[key][0] = table.matches[key][0]._replace(unit="ft")
    if plain:
        table.body.cells[column] = np.array([plain.get(cell, cell) for cell in cells], object)


def points_to_degrees(table: Table, key: str) -> None:
    """A point of the compass becomes its bearing."""
    found = table.matches[key][0]
    cells = table.body.cells[found.column]
    plain = points_in_degrees(list(pd.unique(cells)))
    table.body.cells[found.column] = np.array([plain.get(cell, cell) for cell in cells], object)
    if any(plain.values()):
        table.matches[key][0] = found._replace(unit="deg")


def _unstated_unit(table: Table, key: str, values: Array) -> str:
    """Of a column whose header has none: by a legend, by its name, or by its size where that leaves no doubt."""
    role = key.partition("@")[0]
    name = table.name(key)
    quantity = QUANTITIES[role]
    unit = legend_unit(table, name, quantity) or _UNITS_BY_NAME.get(name.lower())
    if unit:
        return unit
    if not np.isfinite(values).any():
        return quantity.choices.split()[0]
    highest = np.percentile(values[np.isfinite(values)], 99)
    lowest = np.percentile(values[np.isfinite(values)], 1, method="higher")
    if role == "direction" and highest > _TENS_OF_DEGREES:
        return "deg"
    if role in ("temperature", "hill_temperature", "dew_point") and 180 < lowest <= highest < 340:
        return "K"
    if quantity.units is FRACTION and (highest <= 1.6 or highest > 10):
        return "1" if highest <= 1.6 else "%"
    if role == "lwc" and (highest <= 0 or 0.005 <= highest <= quantity.high):
        table.assumptions.append(f"{name} has no unit. Its size is that of g/m3, and it is taken so.")
        return "g/m3"
    return ""


def _why_misnamed(table: Table, key: str, values: Array, is_aloft: bool) -> str:
    """Why a column is not what its name suggests, if it is not. Some services call the rain RH."""
    role = key.partition("@")[0]
    if role in table.dialect.names:
        return ""
    if is_something_else(table, table.name(key), QUANTITIES[role]):
        return f"the legend calls it {described(table, table.name(key))!r}"
    known = values[np.isfinite(values)]
    is_mostly_zero = np.sum(known <= 0) > max(len(known) / 2, 5)
    if role == "humidity" and not is_aloft and is_mostly_zero and known[known > 0].min(initial=np.inf) <= _DRIEST_PCT:
        return "it is 0 in most rows, as rain is"
    return ""
