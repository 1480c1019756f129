"""Repairs a NetCDF file's attributes to the types that CF gives them. Files have numbers for text, and the reverse."""

import codecs
from collections.abc import Mapping

import numpy as np
import xarray as xr

_TEXTS = {
    *("units", "standard_name", "long_name", "short_name", "axis", "positive", "calendar", "cell_methods"),
    *("bounds", "coordinates", "formula_terms", "grid_mapping", "featureType", "airhes_format"),
    "_Unsigned",
}
_PACKING = ("scale_factor", "add_offset")
_FILLS = ("_FillValue", "missing_value")


def tidied(variables: Mapping[str, xr.Variable], attrs: Mapping) -> tuple[dict[str, xr.Variable], dict]:
    """The variables and the attributes of a file, before they are decoded. Text in no known encoding is left out."""
    kept = {}
    for name, variable in variables.items():
        variable.attrs = _with_texts(variable.attrs)
        variable.attrs.pop("dtype", None)
        if variable.dtype.kind in "fiu":
            variable.attrs.pop("_Encoding", None)
            _tidy_numbers(variable.attrs)
        else:
            for each in (*_PACKING, *_FILLS, "_Unsigned"):
                variable.attrs.pop(each, None)
        if _is_encoding(variable.attrs.get("_Encoding", "utf-8")):
            kept[name] = variable
    return kept, _with_texts(attrs)


def _with_texts(attrs: Mapping) -> dict:
    return {name: _text(value) if name in _TEXTS else value for name, value in attrs.items()}


def _is_encoding(name: object) -> bool:
    try:
        codecs.lookup(str(name))
    except LookupError:
        return False
    return True


def _tidy_numbers(attrs: dict) -> None:
    """Make fill values and packing factors numbers, as xarray needs them for decoding."""
    for name in attrs.keys() & _FILLS:
        numbers = _numbers(attrs.pop(name))
        if len(numbers):
            attrs[name] = numbers if len(numbers) > 1 else numbers[0]
    for name in attrs.keys() & _PACKING:
        given = attrs.pop(name)
        numbers = np.unique(_numbers(given))
        if len(numbers) == 1 and np.isfinite(numbers[0]):
            attrs[name] = numbers[0]
        else:  # Its values are in no known unit, so it is refused if it is needed.
            attrs["units"] = f"{attrs.get('units', '')} with the {name} {_text(given)}".strip()


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    parts = np.ravel(np.asarray(value)).tolist()
    return " ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)


def _numbers(value: object) -> np.ndarray:
    """Empty if the value is no numbers. Text may have C's mark of a float, as -9999.f has."""
    numbers = np.ravel(np.asarray(value))
    if numbers.dtype.kind in "fiu":
        return numbers
    try:
        return np.array([float(word.rstrip("fF")) for word in _text(value).split()])
    except ValueError:
        return np.empty(0)
