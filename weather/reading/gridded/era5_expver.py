"""Tells ERA5's final data from the preliminary ERA5T of the latest months, by the experiment version `expver`."""

import numpy as np
import xarray as xr

from ...dataset import Array

_FINAL = "1"


def _is_final(block: xr.Dataset) -> Array:
    versions = np.atleast_1d(block["expver"].values).astype(str)
    return np.char.lstrip(np.char.partition(versions, ".")[..., 0], "0") == _FINAL


def preliminary(block: xr.Dataset, variables: list[xr.Variable], time_dim: str | None) -> Array | None:
    """Which times have only preliminary values. `expver` is an axis in the old layout, and on time in the new."""
    if "expver" not in block.variables:
        return None
    found = np.zeros(block.sizes.get(time_dim, 1), bool)
    if "expver" not in block.dims:
        return found | ~_is_final(block)
    for variable in (each for each in variables if "expver" in each.dims):
        known = variable.notnull().any([dim for dim in variable.dims if dim not in ("expver", time_dim)])
        has_values = known.transpose("expver", ...).values
        found |= has_values.any(axis=0) & ~has_values[_is_final(block)].any(axis=0)
    return found


def final(block: xr.Dataset, variable: xr.Variable) -> xr.Variable:
    """On an `expver` axis, the final value where there is one, else the preliminary."""
    if "expver" not in variable.dims:
        return variable
    best, *rest = (variable.isel(expver=index) for index in np.argsort(~_is_final(block), kind="stable"))
    for other in rest:
        best = best.copy(data=np.where(np.isnan(best.values), other.values, best.values))
    return best
