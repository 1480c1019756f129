"""Works out the pressure or the altitude of a model's hybrid levels, from the terms that CF's `formula_terms` name."""

from collections.abc import Hashable
from typing import NamedTuple

import xarray as xr

from ...netcdf import check_values


class Levels(NamedTuple):
    #: `altitude` or `pressure`.
    role: str
    variable: xr.Variable


def hybrid_levels(block: xr.Dataset, level_dim: Hashable, file: str) -> Levels | None:
    """z = a + b orog, or p = ap + b ps, as CMIP has them. None if the axis has no such terms."""
    words = str(block[level_dim].attrs.get("formula_terms", "")).replace(":", " ").split()
    names = dict(zip(words[::2], words[1::2], strict=False))
    if not names or not all(name in block.variables for name in names.values()):
        return None
    for name in names.values():
        check_values(block.variables[name], name, file)
    terms = {term: block.variables[name].to_base_variable().compute() for term, name in names.items()}
    if {"a", "b", "orog"} <= terms.keys():
        role = "altitude"
        values = terms["a"] + terms["b"] * terms["orog"]
        unit = "m"
    elif {"b", "ps"} <= terms.keys() and ("ap" in terms or {"a", "p0"} <= terms.keys()):
        fixed = terms["ap"] if "ap" in terms else terms["a"] * terms["p0"]
        role = "pressure"
        values = fixed + terms["b"] * terms["ps"]
        unit = terms["ps"].attrs.get("units", "Pa")
    else:
        return None
    return Levels(role, xr.Variable(values.dims, values.values, {"units": unit}))
