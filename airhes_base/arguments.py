"""Checking the arguments of public functions against their annotations. The packages above use it too."""

import inspect
import reprlib
from collections.abc import Callable, Iterable, Mapping
from functools import cache, wraps
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import xarray as xr

Checked = TypeVar("Checked", bound=Callable)

#: For an annotation: what passes for it, and how to ask for it. A class of ours may say that in `_wanted`.
_KINDS: dict[object, tuple[type | UnionType, str]] = {
    float: (Real, "a number"),
    int: (Integral, "a whole number"),
    bool: (Integral | NoneType, "True or False"),
    str: (str, "text"),
    Path: (PathLike, "a path"),
    NoneType: (NoneType, ""),
    xr.Dataset: (xr.Dataset, "an xarray Dataset, as weather.read gives"),
}
_hints = cache(get_type_hints)


def checked(error: type[ValueError]) -> Callable[[Checked], Checked]:
    """Let a function or a dataclass take NumPy's numbers and arrays for Python's, and raise `error` for other types."""

    def decorate(target: Any) -> Any:
        function = vars(target)["__init__"] if isinstance(target, type) else target
        signature = inspect.signature(function)

        @wraps(function)
        def call(*args: object, **kwargs: object) -> object:
            given = signature.bind(*args, **kwargs)
            hints = _hints(target)
            for name in [name for name in given.arguments if name in hints]:
                if type(given.arguments[name]) is hints[name]:
                    continue
                value = given.arguments[name] = native(given.arguments[name], int in _options(hints[name]))
                if not _fits(value, hints[name]):
                    shown = reprlib.repr(value) if type(value).__module__ == "builtins" else f"a {type(value).__name__}"
                    raise error(f"{name} is {shown}, but {target.__name__} wants {_wanted(hints[name])}.")
            return function(*given.args, **given.kwargs)

        if isinstance(target, type):
            target.__init__ = call  # type: ignore[misc]
        return target if isinstance(target, type) else call

    return decorate


def native(value: Any, is_whole: bool = False) -> Any:
    """With Python's numbers and lists in place of those of NumPy, pandas and xarray."""
    if value is None or isinstance(value, xr.Dataset):
        return value
    if type(value) in (list, tuple):
        return type(value)(map(native, value))
    if isinstance(value, dict):
        return {native(key): native(item) for key, item in value.items()}
    if hasattr(value, "dtype") and not isinstance(value, type) and np.asarray(value).dtype.kind in "fiubUO":
        plain = np.asarray(value)
        value = (plain.astype(str).astype(float) if plain.dtype == np.float32 else plain).tolist()
    return int(value) if is_whole and isinstance(value, float) and value.is_integer() else value


def _options(hint: object) -> tuple:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _fits(value: object, hint: Any) -> bool:
    kind = get_origin(hint) or hint
    inner = get_args(hint)
    if kind in (Union, UnionType):
        return any(_fits(value, option) for option in inner)
    if kind is Literal:
        return isinstance(value, str) and value in inner
    if kind is Any or kind in _KINDS:
        return kind is Any or isinstance(value, _KINDS[kind][0])
    if getattr(kind, "_is_protocol", False):
        return not isinstance(value, type) and any(hasattr(value, name) for name in vars(kind) if name[0] != "_")
    if inner and issubclass(kind, Mapping):
        return isinstance(value, Mapping) and all(_fits(k, inner[0]) and _fits(v, inner[1]) for k, v in value.items())
    if inner and issubclass(kind, Iterable):  # One that can be gone through only once is taken on trust.
        is_many = isinstance(value, Iterable) and not isinstance(value, str | xr.Dataset)
        return all(_fits(item, inner[0]) for item in value) if isinstance(value, list | tuple) else is_many
    return isinstance(value, kind)


def _wanted(hint: Any) -> str:
    kind = get_origin(hint) or hint
    inner = get_args(hint)
    if kind in (Union, UnionType, Literal):
        return " or ".join(dict.fromkeys(filter(None, map(repr if kind is Literal else _wanted, inner))))
    if kind is Any or kind in _KINDS:
        return "anything" if kind is Any else _KINDS[kind][1]
    if inner and issubclass(kind, Iterable):
        each = _wanted(inner[issubclass(kind, Mapping)])
        return ("a dict" if issubclass(kind, Mapping) else "a list") + f" (each {each})" * (each != "anything")
    if getattr(kind, "_is_protocol", False):
        return f"a {kind.__name__.lower()} object, with {', '.join(name for name in vars(kind) if name[0] != '_')}"
    return "a function" if kind is Callable else getattr(kind, "_wanted", f"a {kind.__name__}")
