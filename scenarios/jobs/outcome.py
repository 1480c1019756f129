"""The base class of every study's outcome, and the Dataset that holds its cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from sim.names import attributes_of

from ..compute.runner import Failure
from ..definition.scenario import Scenario

#: Figures by name, as a case gives them. One with nothing to divide by is None.
Numbers = dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What every study returns. Each study adds its own fields."""

    #: Patterns of the keys that this kind of study changes, beside those that are the axes of its dataset.
    VARIES: ClassVar[tuple[str, ...]] = ()

    #: The scenario that was studied; or the one that was found, where a job finds one.
    scenario: Scenario
    #: The figures of each case.
    dataset: xr.Dataset
    #: The record, or only its attributes. None if each case simulates its own.
    weather: xr.Dataset | None
    failed: list[Failure] = field(default_factory=list)
    #: How many cases came from a checkpoint, where there can be one.
    resumed: int | None = None

    @property
    def varied_keys(self) -> tuple[str, ...]:
        """The keys that the study changes, as names or patterns."""
        swept_keys = [str(axis) for axis in self.dataset.dims if "." in str(axis)]
        return (*self.VARIES, *swept_keys)

    @property
    def product(self) -> str:
        return self.scenario.built.product


def labelled(rows: Sequence[Numbers | None], coordinates: Mapping[str, Sequence | np.ndarray]) -> xr.Dataset:
    """Arrange the cases' figures on a grid, last axis fastest, with units. A case that failed is NaN."""
    table = pd.DataFrame([row or {} for row in rows], dtype=float)
    shape = [len(values) for values in coordinates.values()]
    variables = {
        name: (tuple(coordinates), column.to_numpy().reshape(shape), attributes_of(str(name)))
        for name, column in table.items()
    }
    axes = {name: (name, np.array(values), attributes_of(name)) for name, values in coordinates.items()}
    return xr.Dataset(variables, axes)
