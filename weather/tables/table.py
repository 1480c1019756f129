"""A table that has been read: the cells of its wanted columns, and their numbers. It serves weather and logs alike."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
import pandas as pd

from airhes_base.messages import Question

from ..dataset import Array, WeatherError
from ..options import Dialect
from ..quantities import Quantity
from ..questions import unused_column_warning, which_column
from ..unit_checks import convert, plausibility_warnings, unit_override_warnings
from ..units import LENGTH, TEMPERATURE, conversion
from .body import Body
from .errors import AmbiguityError
from .header import Header
from .layout import Layout
from .names import Match, folded, looks_like, squashed
from .numbers import decimal_mark, read_numbers, without_codes
from .title import number_in


@dataclass
class Table:
    """The rows of a file that have a time, in the file's order. `read_table` makes one.

    A column goes by a key, which is the role of its quantity: ``"wind" in table``, ``table.numbers("wind")``.
    In weather, a wind has its height after it, as ``wind@10``, and anything on a pressure level has that, as
    ``wind@850hPa``.

    Attributes
    ----------
    file : str
        The file's name, for messages.
    option : str
        The scenario table that holds the dialect: ``weather`` or ``telemetry``.
    time : ndarray of datetime64[s]
        Each row's time in UTC.
    assumptions, warnings : list of str
        What was assumed in reading it, and what may mislead. Both grow as columns are read.
    """

    file: str
    option: str
    dialect: Dialect
    quantities: Mapping[str, Quantity]
    layout: Layout
    header: Header
    body: Body
    #: For each key, the columns that may hold it. The first is used.
    matches: dict[str, list[Match]]
    time_columns: list[int]
    #: What the title says of the place and the clock.
    facts: dict[str, str]
    #: UTC, in datetime64[s].
    time: Array = field(init=False)
    #: The stations that it names, and the one whose rows are kept.
    stations: list[str] = field(default_factory=list)
    station: str | None = None
    #: The unit of each column that has been read.
    units: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)

    @property
    def lines(self) -> Array:
        """The line of the file on which each row stands, counted from 1."""
        return self.body.lines

    @property
    def warnings(self) -> list[str]:
        return self.body.warnings

    @property
    def holds(self) -> list[str]:
        """The names of all its columns, used or not."""
        return [name for name in self.header.names if name]

    def __contains__(self, key: str) -> bool:
        return key in self.matches

    def name(self, key: str) -> str:
        """A column's name in the file."""
        return self.header.names[self.matches[key][0].column]

    def cells(self, key: str) -> Array:
        """A column's cells as text, decoded if the layout knows them to be in code."""
        found = self.matches[key][0]
        if found.decode is None:
            return self.body.cells[found.column]
        return np.array([*map(cache(found.decode), *(self.body.cells[at] for at in found.columns))], object)

    def leave_out(self, reason: str, rows: Array) -> None:
        """Drop the rows where `rows` is true. `reason` is a key of `body.REASONS`."""
        self.time = self.time[~rows]
        self.body.leave_out(reason, rows)

    def place(self) -> tuple[float | None, ...]:
        """Latitude and longitude in degrees and the ground in m above sea level, from its columns or else its title."""
        return tuple(self._place_value(role) for role in ("latitude", "longitude", "ground"))

    def _place_value(self, role: str) -> float | None:
        in_title = number_in(self.facts.get(role))
        if role not in self:
            return in_title
        values = read_numbers(self.cells(role), "", role).values
        values = values[np.isfinite(values)]
        if not len(values):
            return in_title
        if role == "ground":
            to_metres = conversion(self.dialect.units.get(role) or self.matches[role][0].unit or "m", LENGTH)
            is_steady = len(np.unique(values)) < 10  # An elevation that changes all the time is the sun's, say.
            if not to_metres or to_metres[0] <= 0 or not is_steady:
                return in_title
            values = to_metres[0] * values
        return float(np.median(values))

    def numbers(self, key: str, real_up_to: float = 0.0, blank: float = np.nan) -> Array:
        """A column's numbers in the file's own unit, which this enters in `units`.

        Parameters
        ----------
        key : str
            The column.
        real_up_to : float
            No number up to this is taken for a code such as 999, which stands for a missing value.
        blank : float
            What an empty cell stands for.

        Returns
        -------
        ndarray
            With NaN for what is missing.
        """
        role = key.partition("@")[0]
        label = f"{self.name(key)} in {self.file}"
        cells = self.cells(key)
        self._check_rivals(key)
        mark = self.dialect.decimal_mark or self._decimal_mark
        values, unread, suffixes = read_numbers(cells, mark, role)
        is_blank = np.isnan(values) & ~unread
        unread |= self._settle_unit(key, suffixes, np.isfinite(values))
        values[unread] = np.nan
        if unread.any():
            first = f"{cells[unread][0].strip()[:40]!r} on line {self.lines[unread][0]}"
            if unread.sum() > np.sum(~np.isnan(values)):
                raise WeatherError(
                    f"{label} holds text such as {first}, where numbers are needed. Name the right column with ",
                    which_column(self.option, role, self.holds),
                    f". The columns are: {', '.join(self.holds)[:400]}.",
                )
            self.warnings.append(
                f"Cells of {label} that are no numbers are missing: {unread.sum():,}. The first is {first}."
            )
        if self.layout.missing:
            values[np.isin(values, np.array(self.layout.missing.split(), float))] = np.nan
        values, coded = without_codes(values, real_up_to)
        if coded:
            self.assumptions.append(f"{coded:,} values of {label} are codes such as -9999, and are taken as missing.")
        return np.where(is_blank & (self.matches[key][0].decode is None), blank, values)

    def converted(self, key: str, values: Array, quantity: Quantity, is_aloft: bool = False) -> Array:
        """The `numbers` of a column in the quantity's own unit, with NaN for impossible ones. Infinity stays.

        Unless they are from aloft, they must also be plausible as a whole for weather near the ground.
        """
        unit = self.units[key]
        label = f"{self.name(key)} in {self.file}"
        unit_key = f"{self.option}.units.{key.partition('@')[0]}"
        converted, impossible = convert(values, unit, quantity, label, unit_key)
        if impossible:
            first = np.flatnonzero(np.isnan(converted) & np.isfinite(values))[0]
            self.warnings.append(
                f"{impossible:,} of the values of {label} are impossible, and are taken as missing. The first is "
                f"{values[first]:g} on line {self.lines[first]}."
            )
        if not is_aloft:
            finite = np.where(np.isinf(values), np.nan, values)
            self.warnings.extend(plausibility_warnings(finite, unit, quantity, label, unit_key))
        return np.where(np.isposinf(values), np.inf, converted)

    def unit(self, key: str) -> str:
        """The unit of a column that has been read, in its usual spelling."""
        quantity = self.quantities[key.partition("@")[0]]
        unit = self.units.get(key, "")
        same = (
            each
            for each in quantity.choices.split()
            if conversion(each, quantity.units) == conversion(unit, quantity.units)
        )
        return next(same, unit)

    def warn_of_lookalikes(self, lacking: Sequence[str]) -> None:
        """Warn of columns that were not recognised, and may hold one of the `lacking` quantities."""
        for role in lacking:
            alike = self.lookalikes(role)
            if alike:
                self.warnings.append(unused_column_warning(self.file, self.option, role, alike))

    def lookalikes(self, role: str) -> list[str]:
        """The names of unrecognised columns that suggest a quantity."""
        quantity = self.quantities[role]
        names = self.header.names
        taken = {each.column for found in self.header.found.values() for each in found}
        return [
            name
            for at, name in enumerate(names)
            if at not in taken
            and looks_like(name, self.header.stated(at), quantity, quantity.units is TEMPERATURE or role == "wind")
            and not any(re.fullmatch(known.name, name, re.IGNORECASE) for known in self.layout.fields)
        ]

    @cached_property
    def _decimal_mark(self) -> str:
        plain = [
            self.body.cells[found[0].column]
            for key, found in self.matches.items()
            if self.quantities[key.partition("@")[0]].units and not found[0].decode
        ]
        try:
            return decimal_mark(plain, self.header.rows.separator, self.file)
        except AmbiguityError as ambiguity:
            raise ambiguity.for_user(self.option) from None

    def _check_rivals(self, key: str) -> None:
        """Ask which is meant, if several columns match. One with the quantity's own name wins over its aliases."""
        role = key.partition("@")[0]
        names = {each.column: self.header.names[each.column] for each in self.matches[key]}
        best = self.name(key).lower()
        if best in (role, "wind_speed_m_s", "lwc_g_m3", "water_m3_per_h", "temperature_c"):
            names = {at: name for at, name in names.items() if name.lower() == best}
        if len(names) > 1:
            are_alike = len({squashed(folded(name)) for name in names.values()}) < len(names)
            choices = tuple(f"#{at + 1}" if are_alike else name for at, name in names.items())
            problem = f"{self.file} has several columns for {role}: {', '.join(names.values())}"
            raise AmbiguityError(problem, Question("column", f"names.{role}", choices)).for_user(self.option)

    def _check_scale(self, key: str) -> None:
        """Ask for the unit, if a name such as `visibility_10m` may give either that or the sensor's height."""
        scale = self.matches[key][0].scale_or_height
        if scale:
            problem = f"in {self.file}, the {scale} in {self.name(key)} may be its unit or the height of its sensor"
            units = (scale.replace(" ", ""), *self.quantities[key].choices.split())
            raise AmbiguityError(problem, Question("unit", f"units.{key}", units)).for_user(self.option)

    def _settle_unit(self, key: str, suffixes: Array, is_number: Array) -> Array:
        """Enter a column's unit in `units`: the user's, or else that in its cells, or else the header's.

        Returns which cells end in something that is no unit, and so are no numbers.
        """
        role = key.partition("@")[0]
        known = self.quantities[role].units
        given = self.dialect.units.get(role)
        in_cells = {each: conversion(each, known) for each in pd.unique(suffixes) if each}
        units = {factor: each for each, factor in in_cells.items() if factor}
        unit = self.matches[key][0].unit
        if units and not given:
            is_partly = np.any(is_number & (suffixes == "")) and conversion(unit, known) not in (None, *units)
            if len(units) > 1 or is_partly:
                mixed = ", ".join([unit, *units.values()] if is_partly else units.values())
                line = self.lines[suffixes == [*units.values()][-1]][0]
                raise WeatherError(
                    f"{self.name(key)} in {self.file} mixes the units {mixed}, as on line {line}. Use one, and put it "
                    "in the header."
                )
            (unit,) = units.values()
        if not (given or unit):
            self._check_scale(key)
        self.units[key] = given or unit
        label = f"{self.name(key)} in {self.file}"
        for own in units.values() or [unit]:
            self.warnings.extend(
                unit_override_warnings(own, given, self.quantities[role], label, f"{self.option}.units.{role}")
            )
        no_units = [each for each, factor in in_cells.items() if not factor]
        if given or not no_units:
            return np.zeros(len(suffixes), bool)
        return np.isin(suffixes, no_units)
