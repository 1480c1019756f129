"""Remembers what was worked out from a weather record, since a plan's trials ask for the same again and again."""

import pickle
import weakref
from collections import deque
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import xarray as xr

Function = TypeVar("Function", bound=Callable[..., Any])


def remembered(count: int) -> Callable[[Function], Function]:
    """Keep the last results of a function whose first argument is a record, and whose others can be pickled.

    A record is known by its identity, so neither it nor a result may be changed in place.
    """

    def decorate(function: Function) -> Function:
        kept = deque[tuple[weakref.ref, bytes, object]](maxlen=count)

        @wraps(function)
        def call(record: xr.Dataset, *arguments: object) -> object:
            key = pickle.dumps(arguments)
            for known_record, known_key, result in kept.copy():  # Another thread may add to it.
                if known_record() is record and known_key == key:
                    return result
            result = function(record, *arguments)
            kept.append((weakref.ref(record), key, result))
            return result

        return cast(Function, call)

    return decorate
