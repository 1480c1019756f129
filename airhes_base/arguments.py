"""Checks the arguments of public functions against their annotations, with `pydantic.validate_call`.

pydantic does the checking. This module adds what a user of the library expects: NumPy's numbers pass for Python's,
values reach the function unconverted, and a wrong type raises the package's own error, in one plain sentence.
"""

import inspect
import reprlib
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial, wraps
from numbers import Real
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import pydantic
import xarray as xr

Checked = TypeVar("Checked", bound=Callable)

#: How to ask for a type, by the code of pydantic's error.
_WANTED_BY_CODE = {
    "float_type": "a number",
    "int_type": "a whole number",
    "bool_type": "True or False",
    "string_type": "text",
    "list_type": "a list",
    "dict_type": "a dict",
    "callable_type": "a function",
}
#: How to ask for an instance of a class. A class of ours may say that in `_wanted`.
_WANTED_BY_CLASS: dict[type, str] = {PathLike: "a path", xr.Dataset: "an xarray Dataset, as weather.read gives"}


def checked(error: type[ValueError]) -> Callable[[Checked], Checked]:
    """Decorate a function or a dataclass, so that an argument of the wrong type raises `error`."""

    def decorate(target: Any) -> Any:
        is_class = isinstance(target, type)
        function = vars(target)["__init__"] if is_class else target
        signature = inspect.signature(function)

        @wraps(function)
        def call(*args: object, **kwargs: object) -> object:
            given = signature.bind(*args, **kwargs)
            hints = _type_hints(target)
            annotated = {
                name: _as_native(value, hints[name]) for name, value in given.arguments.items() if name in hints
            }
            try:
                _validator(target)(**annotated)
            except pydantic.ValidationError as failure:
                raise error(_message(failure, annotated, target.__name__)) from None
            given.arguments.update(annotated)
            return function(*given.args, **given.kwargs)

        if not is_class:
            return call
        target.__init__ = call
        return target

    return decorate


def _as_native(value: Any, hint: object = None) -> Any:
    """The value with Python's numbers and lists in place of those of NumPy, pandas and xarray."""
    if value is None or type(value) is hint or isinstance(value, xr.Dataset):
        return value
    if type(value) in (list, tuple):
        return type(value)(map(_as_native, value))
    if isinstance(value, dict):
        return {_as_native(key): _as_native(item) for key, item in value.items()}
    if hasattr(value, "dtype") and not isinstance(value, type):
        array = np.asarray(value)
        if array.dtype == np.float32:
            array = array.astype(str).astype(float)  # Through text, 0.1 stays 0.1 and not 0.10000000149.
        if array.dtype.kind in "fiubUO":
            value = array.tolist()
    wants_whole_number = hint is int or (get_origin(hint) in (Union, UnionType) and int in get_args(hint))
    if wants_whole_number and isinstance(value, float) and value.is_integer():
        return int(value)
    return value


_type_hints = cache(get_type_hints)


@cache
def _validator(target: Any) -> Callable[..., None]:
    """A function that only validates the target's arguments. It is built at the first call, so imports stay quick."""
    hints = {name: _for_pydantic(hint) for name, hint in _type_hints(target).items() if name != "return"}

    def accept(**arguments: object) -> None: ...

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [inspect.Parameter(name, keyword, default=None, annotation=hint) for name, hint in hints.items()]
    accept.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    accept.__annotations__ = hints
    return pydantic.validate_call(accept, config=pydantic.ConfigDict(strict=True))  # type: ignore[call-overload]


def _for_pydantic(hint: Any) -> Any:
    """The annotation, widened from pydantic's strict reading to what Python programs commonly pass for it."""
    kind = get_origin(hint) or hint
    inner = get_args(hint)
    if kind in (Any, NoneType, Literal, str, Callable):
        return hint
    if kind in (Union, UnionType):
        return Union[tuple(map(_for_pydantic, inner))]  # noqa: UP007
    if kind in (float, int, bool):
        return Annotated[kind, pydantic.BeforeValidator(partial(_as_number, kind))]
    if inner and issubclass(kind, Mapping):
        key, item = map(_for_pydantic, inner)
        return Annotated[dict[key, item], pydantic.BeforeValidator(_as_dict)]  # type: ignore[valid-type]
    if inner and issubclass(kind, Iterable):
        item = _for_pydantic(inner[0])
        return Annotated[list[item], pydantic.BeforeValidator(_as_list)]  # type: ignore[valid-type]
    return Annotated[Any, pydantic.AfterValidator(partial(_check_instance, PathLike if kind is Path else kind))]


def _as_number(kind: type, value: object) -> object:
    if kind is bool:
        return bool(value) if isinstance(value, int | None) else value
    is_of_kind = isinstance(value, Real if kind is float else int)
    return kind() if is_of_kind else value  # Only its type is checked, so any number of that type will do.


def _as_dict(value: object) -> object:
    return dict(value) if isinstance(value, Mapping) else value


def _as_list(value: object) -> object:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, Iterable) and not isinstance(value, str | xr.Dataset):
        return []  # Looking at a generator's items would use them up.
    return value


def _check_instance(kind: type, value: object) -> None:
    """For a protocol, an object with any of its members passes: the engine names those that are missing."""
    if getattr(kind, "_is_protocol", False):
        members = [name for name in vars(kind) if not name.startswith("_")]
        if isinstance(value, type) or not any(hasattr(value, name) for name in members):
            raise ValueError(f"a {kind.__name__.lower()} object, with {', '.join(members)}")
    elif not isinstance(value, kind):
        raise ValueError(_WANTED_BY_CLASS.get(kind) or getattr(kind, "_wanted", f"a {kind.__name__}"))


def _message(failure: pydantic.ValidationError, arguments: dict[str, object], function_name: str) -> str:
    """One sentence on the first wrong argument. pydantic reports one problem for each option of a union."""
    name = str(failure.errors()[0]["loc"][0])
    problems = [each for each in failure.errors() if each["loc"][0] == name]
    value = max(problems, key=lambda each: len(each["loc"]))["input"]  # Of a list or dict, the item at fault.
    options = [_wanted(each) for each in problems if each["input"] is value]
    wanted = " or ".join(dict.fromkeys(options))
    shown = reprlib.repr(value) if type(value).__module__ == "builtins" else f"a {type(value).__name__}"
    if value is arguments[name]:
        return f"{name} is {shown}, but {function_name} wants {wanted}."
    return f"{name} holds {shown}, where {function_name} wants {wanted}."


def _wanted(problem: Any) -> str:
    context = problem.get("ctx", {})
    return _WANTED_BY_CODE.get(problem["type"]) or str(
        context.get("error") or context.get("expected") or problem["msg"]
    )
