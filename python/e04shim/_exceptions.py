"""Exceptions and warnings. `e04shim.base.utils` is their public home."""

from typing import Any


class _Report(Exception):
    """Has the routine's IFAIL as `errno` (None if Fortran was not reached), and any results as `return_data`."""

    def __init__(self, message: str = "", errno: int | None = None, return_data: Any = None) -> None:
        super().__init__(message)
        self.errno = errno
        self.return_data = return_data


class NagException(_Report):
    """The base of every error that e04shim raises."""


class NagValueError(NagException, ValueError):
    """A routine refused its input, or a solve failed."""


class NagTypeError(NagException, TypeError):
    """An argument, or a callback's result, is of the wrong type."""


class NagShapeError(NagException, ValueError):
    """An array, or a callback's result, has the wrong length or number of dimensions."""


class NagWarning(_Report, UserWarning):
    """The base of every warning that e04shim issues."""


class NagAlgorithmicWarning(NagWarning):
    """The results are usable, but less accurate than was asked."""


class NagAlgorithmicMajorWarning(NagAlgorithmicWarning):
    """The solver stopped short of a solution; the results are its last iterate."""


class NagCallbackTerminateWarning(NagWarning):
    """A callback asked the solver to stop."""


class UserCallbackTerminate(Exception):
    """Raise this in a callback to end the solve with a `NagCallbackTerminateWarning`."""


def heading(function: str, code: int, message: str) -> str:
    """A routine's message in the shape that scripts for `naginterfaces` expect."""
    lines = "".join(f"\n** {line}" for line in message.splitlines())
    return f"(e04shim Python function e04shim.{function}, code {code}:{code},0){lines}"
