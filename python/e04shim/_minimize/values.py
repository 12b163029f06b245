"""What the user's functions return, checked and brought to one form."""

import inspect
import warnings
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeWarning

from .._arguments import Reals, numbers_in
from .._exceptions import NagShapeError, NagTypeError

Matrix: TypeAlias = Any  # two-dimensional: an array of reals, or SciPy's coordinate format

DIFFERENCE_SCHEMES = ("2-point", "3-point", "cs")


def is_sparse(values: object) -> bool:
    return type(values) is not np.ndarray and sparse.issparse(values)


def as_vector(name: str, values: Any, length: int | None = None) -> Reals:
    """A new array, since the function may use its own again."""
    if values is None:
        expected = "numbers" if length is None else f"length {length}"
        raise NagTypeError(f"{name} returned None (length 0), but must return {expected}")
    if is_sparse(values) and (values.ndim == 1 or min(values.shape) == 1):
        values = values.toarray()
    array = numbers_in(f"the result of {name}", values).astype(np.float64).ravel()
    if length is not None and len(array) != length:
        raise NagShapeError(f"{name} returned length {len(array)}, but must return length {length}")
    return array


def as_matrix(name: str, values: Any, shape: tuple[int, int]) -> Matrix:
    """A vector or a number will do for a matrix with one row or one column."""
    if values is None:
        raise NagTypeError(f"{name} is None (length 0), but must have shape {shape}")
    if is_sparse(values):
        matrix = values.tocoo()
        if matrix.dtype.kind not in "biuf":
            raise NagTypeError(f"{name} must hold real numbers, not {matrix.dtype}")
    else:
        matrix = numbers_in(name, values).astype(np.float64, copy=False)
    if matrix.shape == shape:
        return matrix
    if matrix.ndim < 2 and min(shape) <= 1 and np.prod(matrix.shape) == shape[0] * shape[1]:
        return matrix.reshape(shape)
    raise NagShapeError(f"{name} has shape {matrix.shape}, but must have shape {shape}")


def check_function(name: str, function: object) -> None:
    if not callable(function):
        raise NagTypeError(f"{name} must be callable, not {type(function).__name__}")


def derivative_or_none(name: str, derivative: Any) -> Any:
    """None stands for each of SciPy's ways to ask for finite differences."""
    if callable(derivative):
        return derivative
    if derivative is None or derivative is False or (isinstance(derivative, str) and derivative in DIFFERENCE_SCHEMES):
        return None
    raise NagTypeError(f"{name} must be callable, None or one of {DIFFERENCE_SCHEMES}, not {derivative!r:.60}")


def warn(message: str) -> None:
    """Points at the user's call, whether or not that went through SciPy."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("e04shim.", "scipy.optimize._")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, OptimizeWarning, stacklevel=level)
