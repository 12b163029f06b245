"""Sparsity patterns, and matrices matched to them by position."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arguments import Reals
from .._exceptions import NagValueError
from .values import Matrix

Keys: TypeAlias = NDArray[np.int64]  # row * width + column


class PatternGrew(Exception):
    """A derivative has an entry that the handle lacks. The pattern has it now; the solve needs a new handle."""


def entries_of(matrix: Matrix) -> tuple[Keys, Keys, NDArray[Any]]:
    """The rows, columns and values of what a sparse matrix stores, or of a dense one's nonzeros."""
    if isinstance(matrix, np.ndarray):
        rows, columns = matrix.nonzero()
        return rows, columns, matrix[rows, columns]
    return matrix.row.astype(np.int64), matrix.col.astype(np.int64), matrix.data


def _distinct(keys: Keys) -> Keys:
    # Several times faster than np.unique, which hashes.
    keys = np.sort(keys)
    return np.extract(np.diff(keys, prepend=-1), keys)


class Pattern:
    """Positions in a matrix, by rows. It is never empty, as the library takes no empty pattern."""

    def __init__(self, shape: tuple[int, int], rows: Keys, columns: Keys, declared_by: str | None = None) -> None:
        self.shape = shape
        self.declared_by = declared_by  # the argument in which the user promised that there are no other entries
        self.keys = _distinct(self._keys(rows, columns)) if len(rows) else np.zeros(1, np.int64)
        self._last_matches: dict[str, tuple[Keys, Keys]] = {}

    @classmethod
    def full(cls, shape: tuple[int, int]) -> "Pattern":
        return cls(shape, *np.divmod(np.arange(shape[0] * shape[1]), shape[1]))

    def __len__(self) -> int:
        return len(self.keys)

    def positions(self) -> tuple[Keys, Keys]:
        return np.divmod(self.keys, self.shape[1])

    def values_of(self, name: str, matrix: Matrix) -> Reals:
        """In the pattern's order, with repeated positions summed."""
        if isinstance(matrix, np.ndarray) and matrix.size == len(self):
            return matrix.ravel()
        return self._gather(name, *entries_of(matrix))

    def _keys(self, rows: Keys, columns: Keys) -> Keys:
        return rows * self.shape[1] + columns

    def _gather(self, name: str, rows: Keys, columns: Keys, values: NDArray[Any]) -> Reals:
        keys = self._keys(rows, columns)
        last_keys, places = self._last_matches.get(name, (None, keys))
        if last_keys is None or not np.array_equal(keys, last_keys):
            places = np.minimum(np.searchsorted(self.keys, keys), len(self) - 1)
            is_outside = self.keys[places] != keys
            if is_outside.any():
                self._admit(name, keys[is_outside], values[is_outside])
                places, values = places[~is_outside], values[~is_outside]
            else:
                self._last_matches[name] = keys, places
        return np.bincount(places, values, len(self)).astype(np.float64, copy=False)

    def _admit(self, name: str, keys: Keys, values: NDArray[Any]) -> None:
        """Entries outside the pattern do no harm while they are zero."""
        keys, repeats = np.unique(keys, return_inverse=True)
        totals = np.bincount(repeats, values)
        if not totals.any():
            return
        if self.declared_by is not None:
            first = np.flatnonzero(totals)[0]
            row, column = divmod(int(keys[first]), self.shape[1])
            raise NagValueError(f"{name} has {totals[first]} at [{row}, {column}], outside {self.declared_by}")
        self.keys = _distinct(np.concatenate([self.keys, keys]))
        self._last_matches.clear()
        raise PatternGrew


class Triangle(Pattern):
    """The upper triangle of symmetric matrices, which are given whole. Mirror entries are averaged."""

    def values_of(self, name: str, matrix: Matrix) -> Reals:
        if isinstance(matrix, np.ndarray) and 2 * len(self) == matrix.size + len(matrix):
            with np.errstate(all="ignore"):
                return np.asarray(0.5 * (matrix + matrix.T).take(self.keys))
        rows, columns, values = entries_of(matrix)
        return self._gather(name, rows, columns, np.where(rows == columns, values, 0.5 * values))

    def _keys(self, rows: Keys, columns: Keys) -> Keys:
        return super()._keys(np.minimum(rows, columns), np.maximum(rows, columns))
