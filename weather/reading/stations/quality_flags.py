"""Reads the columns that flag another's values: as having failed a check, or as a forecast among observations."""

import re
from itertools import islice

import numpy as np

from ...dataset import Array
from ...tables import Table
from .report_codes import FAILED

_SOURCE = r"[ _.-]?(source|provider|origin)"
_QUALITY = r"[ _.-]?(quality|qc|flag|status)([ _]?(code|flag))?"
_FORECAST = re.compile(r"(?i)forecast|mosmix|\bmodel").search
_BAD = re.compile(r"(?i)bad|suspect|invalid|erroneous|error|fail(ed)?|fault(y)?|rejected").fullmatch
#: GHCNh keeps ISD's flags, and has a letter for each check of its own. Its C and U may also mean a sound value.
_GHCNH_FAILED = {*FAILED, *"LoFDdWKTShVwNEpH"}


class QualityFlags:
    """The flags of a table's columns, such as `wspd_source` beside `wspd`, or `source` for the whole row."""

    def __init__(self, table: Table) -> None:
        self._table = table
        wanted = set[int]()
        for key in table.matches:
            wanted.update(self._flag_columns(key, _SOURCE), self._flag_columns(key, _QUALITY))
        self._cells: dict[int, list[str]] = {at: [] for at in wanted}
        if wanted:
            for row in islice(table.header.rows.read(), int(table.lines.max(initial=0))):
                for at, cells in self._cells.items():
                    cells.append(row[at].strip() if at < len(row) else "")

    def observed(self, key: str, values: Array) -> Array:
        """The values, with NaN for those that failed a check and for forecasts among observations."""
        table = self._table
        label = f"{table.name(key)} in {table.file}"
        is_known = ~np.isnan(values)
        is_failed = is_known & self._failed(key)
        if is_failed.any():
            table.warnings.append(
                f"{is_failed.sum():,} values of {label} are marked as suspect or wrong, and are taken as missing. "
                f"The first is on line {table.lines[is_failed][0]}."
            )
        is_forecast = is_known & self._forecast(key)
        if is_forecast.any() and np.array_equal(is_forecast, is_known):
            table.warnings.append(f"All values of {label} are a model's forecast, and none was observed.")
            is_forecast[:] = False
        elif is_forecast.any():
            table.warnings.append(
                f"{is_forecast.sum():,} of the {is_known.sum():,} values of {label} are a model's forecast, not "
                "observed, and are taken as missing. To use them, delete the columns that give their source."
            )
        return np.where(is_failed | is_forecast, np.nan, values)

    def _failed(self, key: str) -> Array:
        found = np.zeros(len(self._table.lines), bool)
        for at in self._flag_columns(key, _QUALITY):
            codes = _GHCNH_FAILED if self._table.header.names[at].endswith("_Quality_Code") else set()
            flags = self._flags(at)
            found |= np.isin(flags, [each for each in set(flags) if each in codes or _BAD(each)])
        return found

    def _forecast(self, key: str) -> Array:
        found = np.zeros(len(self._table.lines), bool)
        for at in self._flag_columns(key, _SOURCE):
            flags = self._flags(at)
            found |= np.isin(flags, [each for each in set(flags) if _FORECAST(each)])
        return found

    def _flags(self, column: int) -> list[str]:
        return [self._cells[column][line - 1] for line in self._table.lines]

    def _flag_columns(self, key: str, suffix: str) -> list[int]:
        """The columns named as one of the key's with this suffix, or else by the suffix alone."""
        names = self._table.header.names
        found = self._table.matches[key][0]
        stems = [re.escape(re.sub(r" ?[(\[].*", "", names[at])) for at in found.columns or [found.column]]
        for pattern in (f"({'|'.join(stems)}){suffix}", suffix):
            columns = [at for at, name in enumerate(names) if re.fullmatch(pattern, name, re.IGNORECASE)]
            if columns:
                return columns
        return []
