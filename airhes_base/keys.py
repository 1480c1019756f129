"""Scenario keys: dataclass fields that carry their own meaning and bounds.

A key is declared once, in the package that uses it. Scenario files, `airhes init` and the manual's list of keys are
all made from these declarations.
"""

import operator
from collections.abc import Callable
from dataclasses import Field, field, fields
from fnmatch import fnmatchcase
from functools import wraps
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar, get_args, get_origin

import numpy as np

Table = TypeVar("Table", bound=type)

#: Each kind of bound: how a value is held against it, and how that is said.
BOUNDS = {
    "gt": (operator.gt, "above"),
    "ge": (operator.ge, "at least"),
    "lt": (operator.lt, "below"),
    "le": (operator.le, "at most"),
}


def key(default: Any, description: str, **bounds: float) -> Any:
    """Declare a dataclass field as a scenario key.

    Parameters
    ----------
    default
        The value of the key when it is not set.
    description
        Its meaning, in one line.
    **bounds
        Any of `gt`, `ge`, `lt` and `le`. With `least`, the key is either 0 or at least that.
    """
    return field(default=default, metadata={"description": description, **bounds})


class Range(NamedTuple):
    """The uncertainty range of an input: the ends of a triangular distribution, and where they come from."""

    low: float
    high: float
    #: The measurements or the work that give the range; or `recalled`, or `assumed`.
    source: str = "assumed"


def uncertain_key(default: float, uncertainty: Range, description: str, **bounds: float) -> Any:
    """Declare a scenario key whose default is only its likeliest value.

    Parameters
    ----------
    default, description, **bounds
        As for `key`.
    uncertainty
        What the value may be at a real site. Monte Carlo studies draw from it, unless the user sets the key.
    """
    return field(default=default, metadata={"description": description, "uncertainty": uncertainty, **bounds})


def inheriting_only(patterns: str) -> Callable[[Table], Table]:
    """Let a subclass of a table inherit only some of its keys. It goes under the `dataclass` decorator.

    The other keys become constants of the class, at their defaults unless its body gives another value. So the subclass
    serves wherever its parent does, and a user is not offered keys that mean nothing for it.

    Parameters
    ----------
    patterns
        The keys to inherit, parted by spaces. ``pipe_*`` stands for all that start so.
    """

    def decorate(table: Any) -> Any:
        inherited = [each.name for each in fields(table)]
        dropped = [name for name in inherited if not any(fnmatchcase(name, each) for each in patterns.split())]
        table.__annotations__ = dict.fromkeys(dropped, ClassVar) | table.__annotations__
        return table

    return decorate


def bounds_in_words(declared: Field) -> str:
    """The bounds of a key as a phrase, such as "above 0 and at most 60"."""
    bounds = dict(declared.metadata)
    if "least" in bounds:
        bounds["ge"] = bounds["least"]
    phrase = " and ".join(f"{words} {bounds[name]:g}" for name, (_, words) in BOUNDS.items() if name in bounds)
    return f"0, or {phrase}" if "least" in bounds else phrase


def bounded(error: type[ValueError]) -> Callable[[Table], Table]:
    """Make a dataclass of keys raise `error` for a value outside its bounds, or outside its choices.

    A scenario checks its tables as it reads them. This guards the classes that a program can build by itself.
    """

    def decorate(table: Any) -> Any:
        unchecked_init = table.__init__
        declared_keys = fields(table)

        @wraps(unchecked_init)
        def checked_init(self: object, *args: object, **given: object) -> None:
            unchecked_init(self, *args, **given)
            for declared in declared_keys:
                value = getattr(self, declared.name)
                if value is declared.default:
                    continue
                requirement = _unmet_requirement(declared, value)
                if requirement:
                    raise error(f"{declared.name} is {value!r}, but {table.__name__} wants it to be {requirement}.")

        table.__init__ = checked_init
        return table

    return decorate


def _unmet_requirement(declared: Field, value: Any) -> str | None:
    if get_origin(declared.type) is Literal:
        choices = get_args(declared.type)
        return None if value in choices else " or ".join(map(repr, choices))
    if not BOUNDS.keys() & declared.metadata.keys():
        return None
    try:
        is_within = _is_within_bounds(declared, value)
    except TypeError:
        return "a number"
    return None if is_within else bounds_in_words(declared)


def _is_within_bounds(declared: Field, value: Any) -> bool:
    """An array describes a population of designs, and each of its values must be within the bounds."""
    bounds = declared.metadata
    is_single = isinstance(value, float | int)
    values = value if is_single else np.asarray(value)
    is_within: Any = True
    for name, (compare, _) in BOUNDS.items():
        if name in bounds:
            is_within &= compare(values, bounds[name])
    if "least" in bounds:
        is_within &= (values == 0) | (values >= bounds["least"])
    if declared.default is None and not is_single:
        is_within |= np.isposinf(values)  # An array cannot hold None, so infinity stands for "no threshold".
    return bool(is_within if is_single else np.all(is_within))
