"""Values, derivatives and structural patterns of a problem's groups.

CUTEst writes each function as a sum of groups, and group i as

    outer_i(linear_i . x - constant_i + sum_j weight_ij element_j(x)) / scale_i.

S2MPJ's own evaluation builds sparse matrices an entry at a time, which takes far longer than a solve. Here its element
and outer functions are called as they are, and NumPy does the sums.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse


def _entry(source: Any, table: str, group: int) -> Any:
    """S2MPJ leaves out a table, its tail or single entries where the default holds."""
    entries = getattr(source, table, ())
    return entries[group] if group < len(entries) else None


def _number(value: Any, default: float = 0.0) -> float:
    return default if value is None else float(np.asarray(value).item())


def _flat(pieces: Sequence[Any], dtype: type = float) -> np.ndarray:
    return np.concatenate([np.ravel(piece) for piece in pieces]).astype(dtype) if len(pieces) else np.zeros(0, dtype)


def _times(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A term without weight is absent, even where its value is not finite."""
    return np.where(weights == 0, 0.0, weights * values)


class Groups:
    """Some of a problem's groups, as a vector function that remembers its last point."""

    def __init__(self, source: Any, groups: Sequence[int]) -> None:
        self._source = source
        self._n = n = int(source.n)
        groups = [int(group) for group in groups]
        self.linear = np.zeros((len(groups), n))
        if hasattr(source, "A"):
            matrix = source.A.toarray()
            for row, group in enumerate(groups):
                if group < len(matrix):
                    self.linear[row, : matrix.shape[1]] = matrix[group]
        self.constant = np.array([_number(_entry(source, "gconst", group)) for group in groups])
        scale = np.array([_number(_entry(source, "gscale", group)) for group in groups])
        self.scale = np.where(np.abs(scale) > 1e-15, scale, 1.0)
        self._outer = [
            (row, group, getattr(source, kind))
            for row, group in enumerate(groups)
            if (kind := _entry(source, "grftype", group)) not in (None, "TRIVIAL")
        ]
        self._has_outer = np.isin(np.arange(len(groups)), [row for row, _, _ in self._outer])
        self._read_elements(groups)
        self._point, self._order = b"", -1

    def _read_elements(self, groups: list[int]) -> None:
        source, n = self._source, self._n
        columns_by_element: dict[int, int] = {}
        rows, columns, weights = [], [], []
        for row, group in enumerate(groups):
            elements, given = _entry(source, "grelt", group), _entry(source, "grelw", group)
            for position, element in enumerate(() if elements is None else elements):
                rows.append(row)
                columns.append(columns_by_element.setdefault(int(element), len(columns_by_element)))
                weights.append(1.0 if given is None else _number(given[position]))
        shape = (len(groups), len(columns_by_element))
        self._weights = sparse.csr_array((np.array(weights), (_flat(rows, int), _flat(columns, int))), shape=shape)
        self._weights_by_element = self._weights.T.tocsr()
        variables = [np.array(source.elvar[element], dtype=int) for element in columns_by_element]
        self._elements = [
            (element, getattr(source, source.elftype[element]), used)
            for element, used in zip(columns_by_element, variables, strict=True)
        ]
        # Where each number that the elements return belongs, in a flattened matrix.
        self._gradient_places = _flat([column * n + used for column, used in enumerate(variables)], int)
        self._hessian_places = _flat([np.add.outer(used * n, used) for used in variables], int)
        self._hessian_owners = _flat([np.full(used.size**2, column) for column, used in enumerate(variables)], int)

    def is_linear(self) -> np.ndarray:
        return ~self._has_outer & (np.diff(self._weights.indptr) == 0)

    def jacobian_pattern(self) -> np.ndarray:
        ones = np.ones(self._gradient_places.size)
        return (self.linear != 0) | (abs(self._weights) @ self._element_rows(ones) != 0)

    def hessian_pattern(self, chosen: np.ndarray) -> np.ndarray:
        """The pattern of any weighted sum of the groups that the mask chooses."""
        used = abs(self._weights_by_element) @ chosen.astype(float)
        coupled = self.jacobian_pattern()[chosen & self._has_outer].astype(float)
        return self._element_sum(used[self._hessian_owners]) + coupled.T @ coupled != 0

    def values(self, x: np.ndarray) -> np.ndarray:
        self._evaluate(x, 0)
        return self._outer_terms[0]

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        self._evaluate(x, 1)
        return self._outer_terms[1][:, None] * self._inner_jacobian

    def hessian(self, x: np.ndarray, weights: np.ndarray) -> np.ndarray:
        self._evaluate(x, 2)
        element_weights = self._weights_by_element @ _times(weights, self._outer_terms[1])
        total = self._element_sum(_times(element_weights[self._hessian_owners], self._element_hessians))
        curved = self._has_outer & (weights != 0)
        inner = self._inner_jacobian[curved]
        return total + (inner.T * (weights * self._outer_terms[2])[curved]) @ inner

    def _element_rows(self, entries: np.ndarray) -> np.ndarray:
        count = len(self._elements)
        return np.bincount(self._gradient_places, entries, count * self._n).reshape(count, self._n)

    def _element_sum(self, entries: np.ndarray) -> np.ndarray:
        return np.bincount(self._hessian_places, entries, self._n**2).reshape(self._n, self._n)

    def _evaluate(self, x: np.ndarray, order: int) -> None:
        point = x.tobytes()
        if point == self._point and order <= self._order:
            return
        source, column = self._source, x.reshape(-1, 1)
        results = [function(source, order + 1, column[used], element) for element, function, used in self._elements]
        element_values, *derivatives = zip(*results, strict=True) if order and results else (results, (), ())
        inner = self.linear @ x - self.constant + self._weights @ np.array([_number(v) for v in element_values])
        outer = np.array([inner, np.ones_like(inner), np.zeros_like(inner)])
        for row, group, function in self._outer:
            result = function(source, order + 1, inner[row], group)
            outer[: order + 1, row] = [_number(term) for term in result] if order else _number(result)
        if order >= 1:
            self._inner_jacobian = self.linear + self._weights @ self._element_rows(_flat(derivatives[0]))
        if order == 2:
            self._element_hessians = _flat(derivatives[1])
        self._outer_terms = outer / self.scale
        self._point, self._order = point, order
