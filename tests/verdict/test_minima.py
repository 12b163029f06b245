"""A success is a minimum: curvature, blind starts, flat valleys and tiny terms. Minima are worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

import native
from e04shim import minimize
from scipy_problems import Recorded

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def equal(fun, **more):
    return {"type": "eq", "fun": fun, **more}


def at_least_zero(fun, **more):
    return {"type": "ineq", "fun": fun, **more}


def wells(size, given):
    """The last variable has wells at -1 and 1, and a hump at 0, which a start there never leaves by its slopes."""
    derivatives = {
        "jac": lambda x: np.r_[2 * (x[:-1] - 3), 4 * x[-1] * (x[-1] ** 2 - 1)],
        "hess": lambda x: sparse.diags_array(np.r_[np.full(size - 1, 2.0), 12 * x[-1] ** 2 - 4]),
    }
    problem = {"fun": lambda x: np.sum((x[:-1] - 3) ** 2) + (x[-1] ** 2 - 1) ** 2, "x0": np.zeros(size)}
    return problem | {name: derivatives[name] for name in given}


@pytest.mark.parametrize("mode", ["Auto", "Approximate"])
@pytest.mark.parametrize(
    ("size", "given"), [(3, []), (3, ["jac"]), (3, ["jac", "hess"]), (5000, ["jac"]), (5000, ["jac", "hess"])], ids=str
)
def test_a_saddle_is_left(size, given, mode):
    result = minimize(**wells(size, given), options={"Hessian Mode": mode})
    assert result.success
    assert_allclose(abs(result.x), [3] * (size - 1) + [1], atol=1e-5)


def test_a_saddle_near_zero_is_left_though_its_wells_are_far_away():
    result = minimize(
        lambda x: 5 + (((x[0] - 0.01) / 10) ** 2 - 1) ** 2,
        [0.01],
        jac=lambda x: 0.04 * (x - 0.01) * (((x - 0.01) / 10) ** 2 - 1),
    )
    assert (result.success, result.fun) == (True, pytest.approx(5))


def test_the_check_can_be_switched_off():
    result = minimize(**wells(3, ["jac"]), options={"Check Curvature": False})
    assert (result.success, result.fun) == (True, pytest.approx(1))


def test_a_saddle_that_cannot_be_left_is_no_success():
    problem = wells(3, ["jac", "hess"])
    result = minimize(**problem, maxiter=minimize(**problem, options={"Check Curvature": False}).nit)
    assert (result.success, result.fun) == (False, pytest.approx(1))
    assert "a saddle or a maximum" in result.message


@pytest.mark.parametrize(
    ("size", "given", "most"), [(3, ["jac", "hess"], (0, 1)), (3, ["jac"], (3, 0)), (400, ["jac"], (20, 0))]
)
def test_what_the_check_costs_at_a_minimum(size, given, most):
    problem = wells(size, given) | {"x0": np.full(size, 2.0)}
    options = {"Hessian Mode": "Auto" if "hess" in given else "Approximate"}
    checked, plain = (minimize(**problem, options=options | {"Check Curvature": flag}) for flag in (True, False))
    assert (checked.nit, checked.nfev) == (plain.nit, plain.nfev)
    assert (checked.njev - plain.njev, checked.nhev - plain.nhev) <= most


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
def test_the_farthest_point_of_an_ellipse_is_not_the_nearest(factor):
    result = minimize(lambda x: factor * (x @ x), [3, 0], constraints=equal(lambda x: (x[0] / 3) ** 2 + x[1] ** 2 - 1))
    assert result.success
    assert_allclose(abs(result.x), [0, 1], atol=1e-5)


def test_a_point_goes_round_an_obstacle():
    """Straight ahead it meets the disc at (1, 0), a saddle. On the circle the least is at x = 1 / 8."""
    result = minimize(
        lambda p: (p[0] - 0.1) ** 2 + 0.2 * p[1] ** 2, [1.5, 0], constraints=at_least_zero(lambda p: p @ p - 1)
    )
    assert result.success
    assert result.fun == pytest.approx((1 / 8 - 0.1) ** 2 + 0.2 * (1 - 1 / 64), abs=1e-6)


def test_a_bend_that_the_constraints_forbid_is_no_fault():
    result = minimize(lambda x: x[0] ** 2 - x[1] ** 2, [1, 0], constraints=equal(lambda x: x[0] - 2 * x[1]))
    assert (result.success, result.fun) == (True, pytest.approx(0, abs=1e-10))


def test_a_constraint_that_only_touches_costs_no_further_run():
    disc = at_least_zero(lambda x: 2 - x @ x, jac=lambda x: -2 * x)
    problem = {
        "fun": lambda x: np.sum((x - 1) ** 2),
        "x0": [0, 0.25],
        "jac": lambda x: 2 * (x - 1),
        "constraints": disc,
    }
    assert minimize(**problem).nit == minimize(**problem, options={"Check Curvature": False}).nit


def test_a_bound_that_only_touches_hides_no_maximum():
    result = minimize(lambda x: np.cos(x[0]), [0], bounds=[(0, 4)], options={"Warm Start": True})
    assert (result.success, result.x[0]) == (True, pytest.approx(np.pi, abs=1e-5))


@pytest.mark.parametrize("size", [3, 4])
def test_a_start_with_neither_slope_nor_bend_is_left(size):
    result = minimize(np.prod, np.zeros(size), bounds=[(-2, 2)] * size)
    assert (result.success, result.fun) == (True, pytest.approx(-(2**size), rel=1e-6))


@pytest.mark.parametrize("size", [2, 3, 5])
def test_a_product_that_must_be_large_is_not_infeasible_at_zero(size):
    result = minimize(lambda x: x @ x, np.zeros(size), constraints=equal(lambda x: x.prod() - 2**size))
    assert result.success
    assert_allclose(abs(result.x), 2, atol=1e-5)


def test_the_least_violation_is_so_in_the_callers_units():
    """With each equation divided by its slope, it would be halfway between their roots."""
    result = minimize(lambda x: 0, [3], constraints=equal(lambda x: [1e8 * (x[0] - 2), x[0] - 1]))
    assert (result.status, result.x[0]) == (51, pytest.approx(2))


@pytest.mark.parametrize("seed", range(4))
def test_multipliers_that_grow_without_end_lead_to_a_test_of_feasibility(seed):
    """The unit ball does not reach a half-space that begins at 2."""
    random = np.random.default_rng(seed)
    matrix, centre = random.normal(size=(20, 5)), random.random(5)
    ball = NonlinearConstraint(lambda x: x @ x, -np.inf, 1, lambda x: 2 * x)
    result = minimize(
        lambda x: np.sum((matrix @ (x - centre)) ** 2),
        np.zeros(5),
        jac=lambda x: 2 * matrix.T @ matrix @ (x - centre),
        constraints=[ball, LinearConstraint(np.eye(5)[0], 2)],
    )
    assert result.status == 51


def test_a_value_that_is_zero_over_zero_only_at_the_start():
    result = minimize(lambda x: -np.sin(x[0] - 1) / (x[0] - 1) + x[1] ** 2, [1, 1])
    assert (result.success, result.fun) == (True, pytest.approx(-1))


def test_a_slope_that_is_zero_over_zero_only_at_the_start():
    length = np.linalg.norm
    result = minimize(lambda x: length(x) - 2 * x[0] + x @ x, [0, 0], jac=lambda x: x / length(x) - [2, 0] + 2 * x)
    assert result.success
    assert_allclose(result.x, [0.5, 0], atol=1e-6)


def test_a_function_that_is_invalid_nearby_too_leaves_x_alone():
    fun = Recorded(lambda x: np.log(x[0]))
    result = minimize(fun, [-1], jac=lambda x: 1 / x)
    assert (result.status, result.x[0]) == (25, -1)
    assert abs(np.array(fun.points) + 1).max() < 0.03


@pytest.mark.parametrize("side", [1, -1])
def test_a_start_on_the_edge_of_the_domain_is_left_to_either_side(side):
    result = minimize(lambda x: side * x[0] - np.log(side * x[0]), [0], jac=lambda x: side - 1 / x)
    assert (result.success, result.x[0]) == (True, pytest.approx(side))


@pytest.mark.parametrize("size", [1e10, 1e12, 1e14])
def test_variables_so_large_that_the_first_differences_are_all_zero(size):
    result = minimize(lambda x: np.sum((x / size - [1, 2]) ** 2) + 1, [0, 0])
    assert result.success
    assert_allclose(result.x / size, [1, 2], rtol=1e-5)


@pytest.mark.parametrize("has_slopes", [False, True])
@pytest.mark.parametrize("bounds", [None, (0, None)], ids=str)
def test_a_start_of_zero_hides_no_variables_units(has_slopes, bounds):
    """Convex, with sizes from 1e-6 to 1e9 in one problem."""
    for seed in range(25):
        rng = np.random.default_rng(seed)
        sizes, target, factor = 10 ** rng.uniform(-6, 9, 3), rng.uniform(0.5, 2, 3), rng.normal(size=(3, 3))
        result = minimize(
            lambda x, s, t, q: (x / s - t) @ q @ (x / s - t) + 1,
            np.zeros(3),
            (sizes, target, factor.T @ factor + np.eye(3)),
            jac=(lambda x, s, t, q: 2 * q @ (x / s - t) / s) if has_slopes else None,
            bounds=bounds,
        )
        assert result.success, seed
        assert_allclose(result.x / sizes, target, atol=1e-2, err_msg=str(seed))


def test_the_slope_of_a_fixed_variable_excuses_no_other():
    """The slope given for x[1] never vanishes."""
    result = minimize(
        lambda x: 1e12 * x[0] + (x[1] - 1) ** 2, [0, 3], jac=lambda x: [1e12, 1], bounds=[(0, 0), (None, None)]
    )
    assert not result.success


@pytest.mark.parametrize("has_slopes", [True, False])
@pytest.mark.parametrize("bounds", [None, (0, 50)])
def test_a_fit_does_not_stop_in_a_flat_valley(has_slopes, bounds):
    times, truth = np.linspace(0, 1, 20), np.array([1, 2, 1.5, 2.6])

    def misses(p):
        return p[0] * np.exp(-p[1] * times) + p[2] * np.exp(-p[3] * times) - data

    def slopes(p):
        return 2 * misses(p) @ np.transpose([misses(p + 1e-50j * unit).imag * 1e50 for unit in np.eye(4)])

    data = 0
    data = misses(truth)
    result = minimize(lambda p: np.sum(misses(p) ** 2), [2, 1, 1, 4], jac=slopes if has_slopes else None, bounds=bounds)
    assert result.success
    assert_allclose(result.x, truth, rtol=1e-2)


@pytest.mark.parametrize("given", [("jac",), ("jac", "hess")], ids=str)
@pytest.mark.parametrize("factor", [1, 100])
def test_rounding_on_a_level_floor_is_no_gain(factor, given, capfd):
    """Squares that are multiplied out, with fewer of them than variables: the least is 0, on a whole plane."""
    for seed in range(5):
        rng = np.random.default_rng(seed)
        a = factor * rng.normal(size=(2, 4))
        b = a @ rng.normal(size=4)
        derivatives = {"jac": lambda x, q, r, _: 2 * (q @ x - r), "hess": lambda x, q, *_: 2 * q}
        result = minimize(
            lambda x, q, r, c: x @ q @ x - 2 * r @ x + c,
            np.zeros(4),
            (a.T @ a, a.T @ b, b @ b),
            tol=1e-10,
            disp=True,
            **{name: derivatives[name] for name in given},
        )
        assert result.success
        assert_allclose(a @ result.x, b, atol=1e-8 * factor)
        assert "A short step has found a better point" not in capfd.readouterr().out


@pytest.mark.parametrize("product", [1e-10, 1e-12])
def test_an_equation_holds_to_its_own_tiny_terms(product, capfd):
    """The solubility of a salt beside plenty of one of its ions."""
    laws = equal(lambda c: [c[0] * c[1] - product, c[0] - c[1] - 0.01])
    result = minimize(lambda c: 0, [1, 1], bounds=(0, None), constraints=laws, disp=True)
    assert result.success
    assert "nan" not in capfd.readouterr().out.split()
    assert result.x[1] == pytest.approx(product / 0.01, rel=2e-3, abs=0)


@pytest.mark.parametrize("size", [2, 12, 30])
def test_a_distance_as_the_objective(size):
    target = np.random.default_rng(size).normal(size=size)
    result = minimize(lambda x: np.linalg.norm(x - target), np.zeros(size))
    assert result.success
    assert_allclose(result.x, target, atol=1e-4)


@pytest.mark.parametrize(
    "fun", [lambda x: -np.cosh(x[0]), lambda x: -np.log(x[0]), lambda x: -np.sqrt(x[0]), lambda x: -(x[0] ** 3)]
)
def test_an_objective_that_falls_without_end(fun):
    result = minimize(lambda x: fun(x) + (x[1] - 1) ** 2, [2, 0], bounds=[(1, None), (None, None)])
    assert result.status == 54
    assert ("x[0]" in result.message, "x[1]" in result.message) == (True, False)


def test_a_deep_minimum_is_not_unbounded():
    result = minimize(lambda x: -np.exp(x[0]), [1], bounds=[(0, 60)])
    assert (result.success, result.x[0]) == (True, pytest.approx(60))


def test_from_fortran(tmp_path):
    output = native.run(native.build(tmp_path, "blind_starts.f90")).stdout
    lines = [line.split() for line in output.splitlines() if line.startswith("case")]
    assert [int(line[2]) for line in lines] == [0, 0, 0, 0, 54, 51]
    assert_allclose([float(line[3]) for line in lines[:4]], [-2, 4, -0.25, 1e-15], rtol=1e-3)
    assert "- variable 1, which has reached" in output
    assert "- nonlinear constraint 1, which is 2.0E+00 below its lower bound;" in output
    assert "- the upper bound of variable 1;" in output
