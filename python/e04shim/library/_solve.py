"""The callback forms of `handle_solve_ipopt`, and how its outcome reaches the caller."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import _exceptions
from .._arguments import Reals
from .._callbacks import Adapter, Answer, answer_from, check_callable, inform_from
from .._handle import last_message

INFO_LENGTH = 100
_USER_STOP = 20
_WARNINGS: dict[int, type[_exceptions.NagWarning]] = {
    _USER_STOP: _exceptions.NagCallbackTerminateWarning,
    22: _exceptions.NagAlgorithmicMajorWarning,
    23: _exceptions.NagAlgorithmicMajorWarning,
    24: _exceptions.NagAlgorithmicMajorWarning,
    25: _exceptions.NagAlgorithmicMajorWarning,
    50: _exceptions.NagAlgorithmicWarning,
}
# IFAIL = 23 is an error where the solver could not start. Only the message tells these apart; see outcomes.f90.
_COULD_NOT_START = ("too few degrees of freedom", "Ipopt found")
_INFORM_OF_ABORT = -2000000005  # as in user_calls.f90


class SolveResult(NamedTuple):
    """What `handle_solve_ipopt` returns."""

    x: Reals
    u: Reals
    rinfo: Reals
    stats: Reals


def widened(info: Reals) -> Reals:
    wide = np.zeros(INFO_LENGTH)
    wide[: len(info)] = info
    return wide


def adapter(name: str, callback: Callable[..., Any] | None, data: Any) -> Adapter | None:
    check_callable(name, callback)
    if callback is None:
        return None
    form = _FORMS[name]
    extra = () if data is None else (data,)

    def call(*arguments: Any) -> Answer:
        try:
            return form(name, callback, extra, *arguments)
        except _exceptions.UserCallbackTerminate:
            return None, _INFORM_OF_ABORT

    return call


def _objective(name: str, callback: Callable[..., Any], extra: tuple[Any, ...], x: Reals, count: int) -> Answer:
    return answer_from(name, callback(x, 0, *extra), count)


def _constraints(name: str, callback: Callable[..., Any], extra: tuple[Any, ...], x: Reals, count: int) -> Answer:
    return answer_from(name, callback(x, count, 0, *extra), count)


def _in_place(
    name: str, callback: Callable[..., Any], extra: tuple[Any, ...], x: Reals, count: int, *weights: Any
) -> Answer:
    # NaN gives away a callback that rebinds the array instead of filling it; zeros would pass for a solution.
    values = np.empty(count)
    values.fill(np.nan)
    inform = callback(x, *weights, values, 0, *extra)
    if inform is None or isinstance(inform, tuple | list) or getattr(inform, "ndim", 0) > 0:
        got = "None (length 0)" if inform is None else f"{type(inform).__name__} of length {len(inform)}"
        raise _exceptions.NagTypeError(
            f"{name} must fill its array of length {count} in place and return inform, but returned {got}"
        )
    return values, inform_from(name, inform)


def _monitor(
    _name: str, callback: Callable[..., Any], extra: tuple[Any, ...], x: Reals, u: Reals, rinfo: Reals, stats: Reals
) -> Answer:
    callback(x, u, widened(rinfo), widened(stats), *extra)
    return None, 0


_FORMS: dict[str, Adapter] = {
    "objfun": _objective,
    "objgrd": _in_place,
    "confun": _constraints,
    "congrd": _in_place,
    "hess": _in_place,
    "monit": _monitor,
}


def report(code: int, result: SolveResult) -> None:
    if code == 0:
        return
    message = last_message("handle_solve_ipopt", code)
    if code not in _WARNINGS or any(phrase in message for phrase in _COULD_NOT_START):
        raise _exceptions.NagValueError(message, code, result)
    warnings.warn(_WARNINGS[code](message, code, result), stacklevel=3)
