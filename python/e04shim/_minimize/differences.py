"""Finite differences for the two cases that `Estimate Derivatives` does not reach.

E04STF estimates the whole Jacobian or none of it, while SciPy's users may give it for some constraints only; and it
does not return the gradient, which belongs in the result. The steps are those of differences.f90.
"""

from collections.abc import Callable

import numpy as np

from .._arguments import Reals
from .limits import Limits
from .patterns import Keys, Pattern

_RELATIVE_STEP = 6e-6


class Differences:
    def __init__(self, function: Callable[[Reals], Reals], pattern: Pattern, box: Limits) -> None:
        self._function, self._box = function, box
        self._rows, self._columns = pattern.positions()
        colours = _colour_columns(pattern)[self._columns]
        self._entries_by_colour = np.split(np.argsort(colours, kind="stable"), np.cumsum(np.bincount(colours))[:-1])

    def __call__(self, x: Reals) -> Reals:
        """The derivatives at `x`, in the pattern's order. Each colour costs two calls."""
        centre, slopes, choices = self._function(x), np.zeros(len(self._rows)), self._steps(x)
        for entries in self._entries_by_colour:
            rows, columns = self._rows[entries], self._columns[entries]
            for steps in choices:
                near, far = (step[columns] for step in steps)
                near_values, far_values = (self._probe(x, columns, step)[rows] for step in (near, far))
                with np.errstate(all="ignore"):
                    parabola = (near_values - centre[rows]) * (far / near) - (far_values - centre[rows]) * (near / far)
                    slopes[entries] = np.where(near * far * (far - near) != 0, parabola / (far - near), 0)
                if np.isfinite(slopes[entries]).all():
                    break
        return slopes

    def _probe(self, x: Reals, columns: Keys, step: Reals) -> Reals:
        point = x.copy()
        point[columns] = x[columns] + step
        return self._function(point)

    def _steps(self, x: Reals) -> list[tuple[Reals, Reals]]:
        """Pairs of steps inside the bounds: central, then to each side, in case the function fails on the other."""
        below, above = x - self._box.lower, self._box.upper - x
        size = np.minimum(
            _RELATIVE_STEP * np.maximum(abs(x), np.minimum(1, below + above)), np.maximum(below, above) / 4
        )
        up, down = np.where(above >= 4 * size, size, -size), np.where(below >= 4 * size, -size, size)
        opposite = np.where(np.minimum(below, above) >= 2 * size, -up, 2 * up)
        return [((x + near) - x, (x + far) - x) for near, far in [(up, opposite), (up, 2 * up), (down, 2 * down)]]


def _colour_columns(pattern: Pattern) -> Keys:
    """Each column takes the lowest colour that none of its rows has yet."""
    height, width = pattern.shape
    if len(pattern) == height * width:
        return np.arange(width)
    rows_of: list[list[int]] = [[] for _ in range(width)]
    for row, column in zip(*(side.tolist() for side in pattern.positions()), strict=True):
        rows_of[column].append(row)
    colours, colours_in_row = np.zeros(width, np.int64), [0] * height  # sets, as the bits of integers
    for column, rows in enumerate(rows_of):
        taken = 0
        for row in rows:
            taken |= colours_in_row[row]
        lowest_free = ~taken & (taken + 1)
        colours[column] = lowest_free.bit_length() - 1
        for row in rows:
            colours_in_row[row] |= lowest_free
    return colours
