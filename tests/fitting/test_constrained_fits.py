"""Fits whose steps are Ipopt's: each rule that they add, on problems whose answers are known by construction."""

import numpy as np
import pytest
from scipy import optimize

from e04shim import least_squares
from fits import Fit

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

_PRESSURES, _HEAT = np.linspace(80, 760, 14), np.linspace(50, 125, 16)
MODELS = {  # with the true parameters and a start
    "saturating": (lambda x: x[0] * (1 - np.exp(-x[1] * _PRESSURES)), [240, 5.5e-4], [500, 1e-4]),
    "steep": (lambda x: x[0] * np.exp(x[1] / (_HEAT + x[2])), [0.006, 6100, 340], [0.02, 4000, 250]),
}


def fit_with_truth(name, unit):
    """The scatter is at right angles to the Jacobian, so the true parameters are still the best."""
    model, truth, start = MODELS[name]
    truth = np.array(truth, float)
    basis = np.linalg.qr(Fit(model, start).jacobian(truth))[0]
    noise = 1e-3 * model(truth).std() * np.random.default_rng(0).normal(size=len(basis))
    data = model(truth) + noise - basis @ (basis.T @ noise)
    return Fit(lambda x: unit * (model(x) - data), start), truth


def solve(fit, constraints, **more):
    return least_squares(fit.residuals, fit.start, fit.jacobian, constraints=constraints, covariance=False, **more)


def values_to_find_the_best_fit(name, limits, unit):
    """The limits are on the first parameter, as multiples of its true value."""
    fit, truth = fit_with_truth(name, unit)
    result = solve(fit, optimize.LinearConstraint(np.eye(len(truth))[0] / truth[0], *limits))
    assert result.success, result.message
    assert 2 * result.cost == pytest.approx(np.sum(fit.residuals(truth) ** 2), rel=1e-4, abs=0)
    return result.nfev


with_close_and_far_limits = pytest.mark.parametrize("limits", [(0.999, np.inf), (-1e3, 1e4)], ids=["close", "far"])


@pytest.mark.parametrize("unit", [1e3, 1, 1e-3, 1e-6, 1e-9])
@with_close_and_far_limits
def test_limits_do_not_move_the_best_fit_in_any_units(limits, unit):
    assert values_to_find_the_best_fit("saturating", limits, unit) < 100


@pytest.mark.parametrize("unit", [1e-3, 1e-6, 1e-9])
@with_close_and_far_limits
def test_a_nearly_singular_jacobian_does_not_crawl(limits, unit):
    """Line searches alone need over a thousand values."""
    assert values_to_find_the_best_fit("steep", limits, unit) < 800


@pytest.mark.parametrize("offset", [1e6, 1.7e9])
@pytest.mark.parametrize("positive", [[1, 0], [0, 1]], ids=["centre", "height"])
def test_a_parameter_that_is_mostly_an_offset(positive, offset):
    t = np.linspace(-5, 5, 40)
    y = np.exp(-((t - 0.3) ** 2)) + 0.01 * np.cos(40 * t)
    best = optimize.least_squares(lambda x: x[1] * np.exp(-((t - x[0]) ** 2)) - y, [0, 1]).x
    fit = Fit(lambda x: x[1] * np.exp(-((t - (x[0] - offset)) ** 2)) - y, [offset + 1.3, 1])
    result = solve(fit, optimize.LinearConstraint(positive, 0))
    assert result.success, result.message
    assert result.x - [offset, 0] == pytest.approx(best, abs=1e-5)
    assert result.nit < 30


@pytest.mark.parametrize("miss", [0, 1e-12])
def test_a_start_that_fits_exactly_may_be_far_from_the_answer(miss):
    """That is the nearest point of the unit ball."""
    data = np.array([3, -2, 0.2, 1.5])
    ball = optimize.NonlinearConstraint(lambda x: x @ x, -np.inf, 1)
    result = least_squares(lambda x: x - data, data + miss, constraints=ball)
    assert result.success, result.message
    assert result.x == pytest.approx(data / np.linalg.norm(data), abs=1e-6)
    assert result.nit < 30


def test_a_parameter_that_runs_away_does_not_make_a_fit_unbounded():
    """The loss falls towards 1 for ever."""
    fit = Fit(lambda x: np.array([1 / np.log(x[0]), 1 + 0 * x[0]]), [3])
    result = solve(fit, optimize.LinearConstraint([1], 2))
    assert result.x[0] > 1e20
    assert result.ifail != 54


def linear_fit(seed):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(20, 5))
    truth = np.r_[1, abs(random.normal(size=2)), 0, 0]
    return matrix, truth, random.random(5)


@pytest.mark.parametrize("unit", [1e5, 1, 1e-3, 1e-7])
@pytest.mark.parametrize("seed", range(4))
def test_exact_data_with_bounds_that_only_touch(seed, unit):
    matrix, truth, start = linear_fit(seed)
    total = optimize.LinearConstraint(np.ones(5), truth.sum(), truth.sum())
    result = solve(Fit(lambda x: unit * matrix @ (x - truth), start), total, bounds=(0, np.inf))
    assert result.success, result.message
    assert result.x == pytest.approx(truth, abs=1e-5)
    assert result.nit < 45


def test_the_barrier_adapts_unless_the_user_chooses_one():
    iterations = np.zeros(2)
    for seed in range(6):
        matrix, truth, start = linear_fit(seed)
        fit = Fit(lambda x, a=matrix, best=truth - 0.5: a @ (x - best), start)
        total = optimize.LinearConstraint(np.ones(5), 0, 3)
        for which, options in enumerate([{}, {"Ipopt mu_strategy": "monotone"}]):
            iterations[which] += solve(fit, total, bounds=(0, np.inf), options=options).nit
    assert iterations[0] < 0.9 * iterations[1]
