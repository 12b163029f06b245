"""The user's calls: how few they are, their limit, and `workers`."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import BrokenExecutor

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, rosen, rosen_der

import problems
from e04shim import minimize
from e04shim.base import utils
from scipy_problems import Recorded, chain, hs71_objective, through_scipy

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")]
START = np.linspace(-1, 2, 6)


def hs71(has_slopes, wrap=lambda function: function):
    rows = wrap(lambda x: [np.prod(x), x @ x])
    slopes = wrap(problems.hs71_jacobian) if has_slopes else "2-point"
    return {
        "fun": wrap(hs71_objective),
        "x0": [1, 5, 5, 1],
        "jac": wrap(problems.hs71_gradient) if has_slopes else None,
        "bounds": [(1, 5)] * 4,
        "constraints": NonlinearConstraint(rows, [25, 40], [np.inf, 40], slopes),
    }


def sparse_chain(has_slopes, wrap=lambda function: function):
    """It has too many variables for an update, so its Hessian comes from differences."""
    arguments = chain(30, x0=np.full(30, 0.5), hess=None)
    rows, pattern = arguments["constraints"], arguments["constraints"].jac(np.ones(30))
    slopes = {"jac": wrap(rows.jac)} if has_slopes else {"finite_diff_jac_sparsity": pattern}
    return arguments | {
        "fun": wrap(arguments["fun"]),
        "jac": wrap(arguments["jac"]),
        "constraints": NonlinearConstraint(wrap(rows.fun), -np.inf, 2, **slopes),
    }


def fields(result):
    return np.hstack(
        [result.x, result.fun, result.jac, *result.v, *result.constr, result.nit, result.nfev, result.njev]
    )


@pytest.mark.parametrize("has_slopes", [False, True])
@pytest.mark.parametrize("problem", [hs71, sparse_chain])
def test_no_point_is_asked_for_twice(problem, has_slopes):
    functions = []
    assert minimize(**problem(has_slopes, lambda f: functions.append(Recorded(f)) or functions[-1])).success
    for function in functions:
        assert len({point.tobytes() for point in function.points}) == len(function.points)


def test_a_small_problem_pays_for_no_probes():
    """Its points are the start, the iterates and their few trials, and one for the one free direction."""
    result = minimize(**hs71(True))
    assert result.njev <= result.nit + 4
    assert minimize(**hs71(False)).nfev <= 12 * result.nit


@pytest.mark.parametrize("has_slopes", [False, True])
@pytest.mark.parametrize("problem", [hs71, sparse_chain])
def test_batches_give_the_serial_result_to_the_bit(problem, has_slopes):
    sizes = []

    def backwards(function, points):
        sizes.append(len(points))
        return [function(point) for point in points[::-1]][::-1]

    serial = minimize(**problem(has_slopes))
    np.testing.assert_array_equal(fields(minimize(**problem(has_slopes), workers=backwards)), fields(serial))
    if not has_slopes:  # a gradient's 8 points; more than the 4 of one Jacobian, for a Hessian
        assert max(sizes) == 8 if problem is hs71 else max(sizes) > 4


def test_the_gradients_for_a_tridiagonal_hessian_are_one_batch():
    sizes = set()
    result = minimize(rosen, np.full(40, 1.5), jac=rosen_der, workers=lambda f, xs: sizes.add(len(xs)) or map(f, xs))
    assert (result.success, sizes) == (True, {3})


def test_a_pool_through_scipy():
    np.testing.assert_array_equal(
        fields(through_scipy(rosen, START, options={"workers": 2})), fields(minimize(rosen, START))
    )
    assert multiprocessing.active_children() == []


def test_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    cluster = LocalCluster(n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None)
    with cluster, Client(cluster) as client:
        result = minimize(rosen, START[:3], workers=client.map, maxiter=4)
    np.testing.assert_array_equal(fields(result), fields(minimize(rosen, START[:3], maxiter=4)))


def failing_in_a_worker(x, caller, how):
    if os.getpid() == caller:
        return rosen(x)
    if how == "raise":
        raise ZeroDivisionError("mine")
    if how == "die":
        os._exit(1)
    if x[0] > START[0]:
        os.kill(caller, signal.SIGINT)
    time.sleep(600)


@pytest.mark.usefixtures("without_collections")
@pytest.mark.parametrize(
    ("how", "kind"), [("raise", ZeroDivisionError), ("die", BrokenExecutor), ("wait", KeyboardInterrupt)]
)
def test_what_goes_wrong_reaches_the_caller_and_leaves_no_worker(how, kind):
    with pytest.raises(kind):
        minimize(failing_in_a_worker, START, (os.getpid(), how), workers=2)
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize("workers", [1, map])
@pytest.mark.parametrize("jac", [None, rosen_der])
@pytest.mark.parametrize(("name", "limit"), [("maxfun", 1), ("maxfun", 20), ("maxfev", 30.0)])
def test_the_limit_on_calls(name, limit, jac, workers):
    fun = Recorded(rosen)
    result = through_scipy(fun, START, jac=jac, options={name: limit, "workers": workers})
    assert (result.status, result.fun) == (22, rosen(result.x))
    assert limit - 2 * len(START) < len(fun.points) == result.nfev <= limit
    assert "raise maxfun" in result.message


def test_slsqps_usual_options(capfd):
    fun = Recorded(lambda x: np.sum((x - 1) ** 4))
    rough = through_scipy(fun, [3.0, 4.0], options={"ftol": 1e-2, "eps": 1e-3, "iprint": 0, "disp": True}, tol=1e-12)
    moves = abs(np.array(fun.points) - [3, 4]).max(axis=1)
    assert moves[moves > 0][:4] == pytest.approx([1e-3] * 4)
    assert rough.nit < through_scipy(fun, [3.0, 4.0], options={"eps": 1e-3}).nit
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    "options",
    [{"workers": 0}, {"workers": 1.5}, {"maxfun": 0}, {"maxfev": "many"}, {"eps": 1e-3, "finite_diff_rel_step": 1e-3}],
    ids=str,
)
def test_a_bad_value_is_refused_by_name_before_any_call(options):
    fun = Recorded(rosen)
    with pytest.raises((utils.NagValueError, utils.NagTypeError), match=next(iter(options))):
        minimize(fun, START, options=options)
    assert fun.points == []
