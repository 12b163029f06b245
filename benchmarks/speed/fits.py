"""Two large fits, one dense and one sparse, through e04shim's `least_squares` and SciPy's."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse, spatial

import e04shim

from .isolation import in_child, with_peak_memory
from .report import Check, Target, Verdict, heading, table_row

RESIDUALS = 100_000


class Fit(NamedTuple):
    residuals: Callable[[np.ndarray], np.ndarray]
    start: np.ndarray
    jacobian: Callable[[np.ndarray], Any]


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    cost: float
    is_solved: bool


def spectrum(count: int) -> Fit:
    """Three overlapping peaks on a level background: 10 parameters."""
    t = np.linspace(0, 10, count)

    def model(x: np.ndarray) -> np.ndarray:
        return x[0] + sum(
            height * np.exp(-(((t - place) / width) ** 2)) for height, place, width in x[1:].reshape(3, 3)
        )

    def jacobian(x: np.ndarray) -> np.ndarray:
        columns = [np.ones(count)]
        for height, place, width in x[1:].reshape(3, 3):
            z = (t - place) / width
            peak = np.exp(-(z**2))
            slope = 2 * height / width * z * peak
            columns += [peak, slope, slope * z]
        return np.column_stack(columns)

    y = model(np.array([0.5, 3, 2.5, 0.8, 2, 4.5, 1.1, 4, 7, 0.6])) + np.random.default_rng(0).normal(0, 0.1, count)
    return Fit(lambda x: model(x) - y, np.array([0, 2, 2.2, 1, 2.5, 5, 1, 3, 7.3, 1]), jacobian)


def survey(count: int) -> Fit:
    """15,000 points in a plane, from distances to neighbours and rough positions of a tenth: 30,000 parameters."""
    random, points = np.random.default_rng(0), 15_000
    true = np.column_stack(np.divmod(np.arange(points), 125)) + random.uniform(-0.2, 0.2, (points, 2))
    pairs = spatial.KDTree(true).query_pairs(2.2, output_type="ndarray")
    known = np.flatnonzero(np.repeat(random.permutation(points) < points // 10, 2))
    first, second = np.resize(random.permutation(pairs), (count - len(known), 2)).T
    columns = np.r_[np.column_stack([2 * first, 2 * first + 1, 2 * second, 2 * second + 1]).ravel(), known]
    starts = np.r_[0 : 4 * len(first) : 4, 4 * len(first) : len(columns) + 1]

    def sides(x: np.ndarray) -> np.ndarray:
        return x.reshape(-1, 2)[first] - x.reshape(-1, 2)[second]

    def model(x: np.ndarray) -> np.ndarray:
        return np.r_[np.hypot(*sides(x).T), 0.1 * x[known]]

    def jacobian(x: np.ndarray) -> Any:
        directions = sides(x)
        directions /= np.hypot(*directions.T)[:, None]
        values = np.r_[np.hstack([directions, -directions]).ravel(), np.full(len(known), 0.1)]
        return sparse.csr_array((values, columns.copy(), starts), (count, 2 * points))

    y = model(true.ravel()) + random.normal(0, 0.01, count)
    return Fit(lambda x: model(x) - y, true.ravel() + random.normal(0, 0.1, 2 * points), jacobian)


def _run(solver: Callable[..., Any], make: Callable[[int], Fit], count: int) -> Run:
    fit = make(count)
    solver(*spectrum(100))  # loads what the first call needs
    began = time.process_time()
    result, peak = with_peak_memory(partial(solver, *fit))
    return Run(time.process_time() - began, peak, result.cost, result.success)


def compare(rounds: int) -> Iterator[Verdict]:
    """SciPy has its defaults, and so stops no later than it must."""
    print(
        heading(
            "Seconds are of CPU, callbacks included.",
            "Fit",
            "Seconds",
            "SciPy's",
            "MB",
            "SciPy's",
            "Cost",
            "SciPy's",
            "Tenfold: time",
            "Memory",
        )
    )
    for make in spectrum, survey:
        turns = (e04shim, RESIDUALS), (optimize, RESIDUALS), (e04shim, 10 * RESIDUALS)
        runs = [
            [in_child(partial(_run, solver.least_squares, make, count)) for solver, count in turns]
            for _ in range(rounds)
        ]
        ours, theirs, larger = map(min, zip(*runs, strict=True))
        time_growth, memory_growth = larger.seconds / ours.seconds, larger.peak_bytes / ours.peak_bytes
        cells = [f"{run.seconds:.2f}" for run in (ours, theirs)] + [f"{r.peak_bytes / 1e6:.0f}" for r in (ours, theirs)]
        cells += [f"{run.cost:.9g}" for run in (ours, theirs)] + [f"{time_growth:.1f}", f"{memory_growth:.1f}"]
        name = make.__name__
        print(table_row(name, *cells), flush=True)
        is_right = ours.is_solved and larger.is_solved and ours.cost <= theirs.cost * (1 + 1e-9)
        yield Check(f"{name}: solved, to SciPy's cost or less", is_right)
        yield Target(f"{name}: no slower than SciPy", ours.seconds <= theirs.seconds)
        yield Target(
            f"{name}: at most 13 times the time and memory for ten times the residuals",
            max(time_growth, memory_growth) <= 13,
        )
    print(flush=True)
