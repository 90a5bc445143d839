"""A caller's coefficient functions and monitors, as functions that the library can call."""

import ctypes
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._library import CairnError
from ._work import guarded, on_calling_thread

_Function = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.POINTER(ctypes.c_double),
                             ctypes.c_int)
_Monitor = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_int, ctypes.c_int,
                            ctypes.c_double)


def parameters_of(function: Callable[..., Any]) -> list[str] | None:
    """Those that need a value, and any `z` or `region`; None if there may be any number."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return None
    if any(parameter.kind == parameter.VAR_POSITIONAL for parameter in found):
        return None
    return [parameter.name for parameter in found if parameter.kind != parameter.VAR_KEYWORD and
            (parameter.default is parameter.empty or parameter.name in ("z", "region"))]


def coefficient(name: str, function: Callable[..., Any]) -> Any:
    """For f(x, y), f(x, y, z) or f(point), each of which may also take `region`."""
    names = parameters_of(function)
    takes_region = names is not None and "region" in names
    count = 3 if names is None else len(names) - takes_region
    if count > 3:
        raise CairnError("input", f"--{name}: a function takes x, y and z, or one point")

    def evaluate(context: object, point: Any, region: int) -> float:
        place = [np.array(point[:3])] if count == 1 else point[:count]
        return float(function(*place, region=region) if takes_region else function(*place))

    return _Function(guarded(evaluate, math.nan))


def monitor(callback: Callable[..., Any] | None) -> Any:
    """For f(iteration, residual), which may also take the column of the right-hand side."""
    if callback is None:
        return None
    if not callable(callback):
        raise CairnError("input", "callback must be a function of the iteration and the residual")
    function = callback
    count = 3 if len(parameters_of(function) or ()) == 3 else 2

    def watch(context: object, column: int, iteration: int, residual: float) -> bool:
        arguments = (iteration, residual, column)[:count]
        answer = on_calling_thread(functools.partial(function, *arguments))
        # What a function happens to return, such as the count of a write, stops nothing.
        return answer is True or answer is np.True_

    return _Monitor(guarded(watch, True))
