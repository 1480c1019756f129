"""Tables as CSV: numbers to eight digits, times in ISO form, and text that a spreadsheet will not run as a formula."""

from collections.abc import Mapping
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from weather.dataset import Array

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = "%.8g"
_ROWS_AT_ONCE = 2**14


def write_csv(columns: Mapping[str, Array | xr.Variable], path: Path) -> None:
    """Write the columns, formatting a chunk of rows in one call. pandas takes eight times as long."""
    count = len(next(iter(columns.values())))
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_quoted, columns)) + "\n")
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = slice(first, min(first + _ROWS_AT_ONCE, count))
            forms, cells = zip(*(_cells(np.asarray(each[rows])) for each in columns.values()), strict=True)
            values = tuple(chain.from_iterable(zip(*filter(None, cells), strict=True)))
            row_format = ",".join(forms) + "\n"
            chunk_format = row_format * (rows.stop - first)
            file.write(chunk_format % values)


def _cells(values: Array) -> tuple[str, list]:
    """The column's part of a row's format, and what goes into it."""
    if values.dtype.kind == "M":
        return "%sZ", np.datetime_as_string(values, unit="s").tolist()
    if values.dtype.kind != "f":
        listed = values.tolist()
        texts = {each: _text(each) for each in set(listed) if isinstance(each, str)}
        return "%s", [texts[each] if each in texts else _text(each) for each in listed]
    if np.isnan(values).any():
        return "%s", [_NUMBER % each if each == each else "" for each in values.tolist()]
    if (values == values[0]).all():  # A constant is formatted once, into the row's format itself.
        return _NUMBER % values[0], []
    return _NUMBER, values.tolist()


def _text(value: object) -> str:
    if isinstance(value, str):
        return _quoted(f"'{value}" if value.startswith(_FORMULA_STARTS) else value)
    return "" if pd.isna(value) else _quoted(str(value))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text
