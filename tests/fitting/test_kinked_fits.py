"""Fits whose loss has a kink, in any units and with any scatter. A linear one is checked against an ordinary LP."""

import numpy as np
import pytest
from scipy import optimize

from e04shim import least_squares

ROWS, COLUMNS = 50, 5
with_losses = pytest.mark.parametrize("loss", ["l1", "linf"])
with_seeds = pytest.mark.parametrize("seed", range(4))


def least_loss(matrix, scatter, loss, held):
    """Over the moves from the true parameters that `held` maps to 0."""
    tops = np.eye(ROWS) if loss == "l1" else np.ones((ROWS, 1))
    costs = np.r_[np.zeros(COLUMNS), np.ones(tops.shape[1])]
    sides = np.block([[matrix, -tops], [-matrix, -tops]]), np.r_[scatter, -scatter]
    equations = np.c_[held, np.zeros((len(held), tops.shape[1]))], np.zeros(len(held))
    return optimize.linprog(costs, *sides, *equations, bounds=(None, None)).fun


def solve(seed, loss, *, noise=1, unit=1, sizes=1, equations=0, has_jacobian=True):
    random = np.random.default_rng(seed)
    matrix, truth = random.normal(size=(ROWS, COLUMNS)), random.normal(size=COLUMNS)
    scatter, held = random.standard_t(3, ROWS), random.normal(size=(equations, COLUMNS))
    data, slopes = unit * (matrix @ truth + noise * scatter), unit * matrix / sizes
    curved = optimize.NonlinearConstraint(lambda x: np.sinh(held @ (x / sizes - truth) / 5), 0, 0)
    result = least_squares(
        lambda x: slopes @ x - data,
        np.zeros(COLUMNS),
        (lambda _x: slopes) if has_jacobian else "2-point",
        loss=loss,
        constraints=[curved] if equations else [],
    )
    assert result.success, result.message
    assert result.cost / (unit * noise) == pytest.approx(least_loss(matrix, scatter, loss, held), rel=1e-4)
    return result


@with_seeds
@with_losses
@pytest.mark.parametrize("has_jacobian", [True, False])
def test_steep_residuals_whose_slopes_cancel(seed, loss, has_jacobian):
    """Rounding leaves far more of their sum than the tolerance."""
    result = solve(seed, loss, unit=1e8, sizes=np.logspace(-5, 3, COLUMNS), has_jacobian=has_jacobian)
    assert result.nit < 50


@with_seeds
@with_losses
@pytest.mark.parametrize("noise", [1e-6, 1e-8])
@pytest.mark.parametrize("equations", [0, 2])
def test_data_that_are_nearly_exact_with_no_jacobian(seed, loss, noise, equations):
    assert solve(seed, loss, noise=noise, equations=equations, has_jacobian=False).nit < 60


@with_seeds
@with_losses
@pytest.mark.parametrize("noise", [0, 1e-13, 1e-11])
def test_residuals_that_are_little_more_than_rounding(seed, loss, noise):
    random, times, truth = np.random.default_rng(seed), np.linspace(0.1, 5, 30), np.array([70, 2.6, 1.1])

    def growth(x):
        return x[0] / (1 + np.exp(x[1] - x[2] * times))

    data = growth(truth) + 70 * noise * random.normal(size=len(times))
    result = least_squares(lambda x: growth(x) - data, truth * random.normal(1, 0.1, 3), loss=loss)
    assert result.success, result.message
    assert result.x == pytest.approx(truth, rel=1e-9)
    assert result.nit < 50
