"""The independent check of a point: first-order conditions, from S2MPJ's own evaluation of the problem."""

from typing import Any, NamedTuple

import numpy as np

from .problem import bounds

TOLERANCE = 1e-4


class Residuals(NamedTuple):
    feasibility: float
    stationarity: float
    signs: float
    complementarity: float

    def failures(self) -> list[str]:
        """The conditions that do not hold. A NaN fails."""
        return [name for name, residual in self._asdict().items() if not residual <= TOLERANCE]


def residuals(source: Any, x: np.ndarray, multipliers: np.ndarray) -> Residuals:
    """`multipliers` has a (lower, upper) row for each variable, then for each constraint in S2MPJ's order."""
    has_objective = len(getattr(source, "objgrps", ())) > 0 or hasattr(source, "H")
    gradient = np.ravel(source.fgx(x)[1]) if has_objective else np.zeros(x.size)
    # A variable's bounds are one more row.
    values, rows = x, np.eye(x.size)
    if len(getattr(source, "congrps", ())):
        constraints, jacobian = source.cJx(x)
        values, rows = np.append(values, constraints), np.vstack([rows, jacobian.toarray()])
    limits = np.vstack([bounds(source, "xlower", "xupper"), bounds(source, "clower", "cupper")])

    gradient_size = np.abs(gradient).max(initial=1.0)
    row_sizes = np.abs(rows).max(axis=1, initial=1.0, keepdims=True)
    slacks = np.column_stack([values - limits[:, 0], limits[:, 1] - values])
    is_bound = np.isfinite(limits)
    is_inequality = is_bound & (limits[:, :1] != limits[:, 1:])
    # No multiplier may be negative, and that of an absent bound must be zero.
    misplaced = np.where(is_bound, -multipliers, np.abs(multipliers))
    return Residuals(
        feasibility=float((-slacks / row_sizes).max(initial=0.0)),
        stationarity=float(np.abs(gradient - (multipliers[:, 0] - multipliers[:, 1]) @ rows).max() / gradient_size),
        signs=float((misplaced * row_sizes).max(initial=0.0) / gradient_size),
        complementarity=float((multipliers * np.where(is_inequality, slacks, 0.0)).max(initial=0.0) / gradient_size),
    )
