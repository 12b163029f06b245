"""The solvers under test. Each takes a model's callbacks, and returns a function that sets it up and solves it.

They are imported on demand, since a process can hold only one Ipopt safely.
"""

import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import NamedTuple

import casadi as ca
import numpy as np

from .callbacks import Callbacks, Vector

TOLERANCE = 1e-8
IPOPT_OPTIONS = {"tol": TOLERANCE, "print_level": 0, "sb": "yes"}


class Solution(NamedTuple):
    objective: float
    iterations: int
    seconds: float  # outside the callbacks


Solve = Callable[[], Solution]


def with_e04shim(p: Callbacks) -> Solve:
    from e04shim.library import opt

    def objgrd(x: Vector, fdx: Vector, inform: int) -> int:
        fdx[:] = p.grad(x)
        return inform

    def congrd(x: Vector, gdx: Vector, inform: int) -> int:
        gdx[:] = p.jac(x)
        return inform

    def hess(x: Vector, _idf: int, sigma: float, multipliers: Vector, hx: Vector, inform: int) -> int:
        hx[:] = p.hess(x, sigma, multipliers)
        return inform

    def solve() -> Solution:
        p.spent, start = 0.0, time.process_time()
        handle = opt.handle_init(p.n)
        opt.handle_set_simplebounds(handle, p.xl, p.xu)
        opt.handle_set_nlnobj(handle, np.arange(1, p.n + 1))
        opt.handle_set_nlnconstr(handle, p.gl, p.gu, p.jrow + 1, p.jcol + 1)
        opt.handle_set_nlnhess(handle, -1, p.hrow + 1, p.hcol + 1)
        opt.handle_opt_set(handle, f"Stop Tolerance 1 = {TOLERANCE}")
        opt.handle_opt_set(handle, "Print Level = 0")
        _, _, rinfo, stats = opt.handle_solve_ipopt(
            handle,
            p.x0,
            objfun=lambda x, inform: (p.f(x), inform),
            objgrd=objgrd,
            confun=lambda x, _count, inform: (p.g(x), inform),
            congrd=congrd,
            hess=hess,
            u=np.zeros(2 * (p.n + p.m)),
        )
        opt.handle_free(handle)
        return Solution(rinfo[0], int(stats[0]), time.process_time() - start - p.spent)

    return solve


def with_cyipopt(p: Callbacks) -> Solve:
    import cyipopt

    def solve() -> Solution:
        iterations = []
        callbacks = SimpleNamespace(
            objective=p.f,
            gradient=p.grad,
            constraints=p.g,
            jacobian=p.jac,
            jacobianstructure=lambda: (p.jrow, p.jcol),
            hessianstructure=lambda: (p.hcol, p.hrow),
            hessian=lambda x, multipliers, sigma: p.hess(x, sigma, multipliers),
            intermediate=lambda _mode, iteration, *_: iterations.append(iteration),
        )
        p.spent, start = 0.0, time.process_time()
        problem = cyipopt.Problem(n=p.n, m=p.m, problem_obj=callbacks, lb=p.xl, ub=p.xu, cl=p.gl, cu=p.gu)
        for name, value in IPOPT_OPTIONS.items():
            problem.add_option(name, value)
        _, info = problem.solve(p.x0)
        problem.close()
        return Solution(info["obj_val"], iterations[-1], time.process_time() - start - p.spent)

    return solve


def with_casadi(p: Callbacks) -> Solve:
    """CasADi calls the same functions without Python, and is not charged for making its solver object."""
    f, grad, g, jac, hess = p.functions.values()
    x, none = ca.MX.sym("x", p.n), ca.MX.sym("parameters", 0)
    sigma, multipliers = ca.MX.sym("sigma"), ca.MX.sym("multipliers", p.m)
    options = {
        "grad_f": ca.Function("nlp_grad_f", [x, none], [f(x), grad(x)]),
        "jac_g": ca.Function("nlp_jac_g", [x, none], [g(x), jac(x)]),
        "hess_lag": ca.Function("nlp_hess_l", [x, none, sigma, multipliers], [hess(x, sigma, multipliers)]),
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "print_time": False,
        "record_time": True,
        "ipopt": IPOPT_OPTIONS,
    }
    solver = ca.nlpsol("solver", "ipopt", {"x": x, "f": f(x), "g": g(x)}, options)

    def solve() -> Solution:
        result = solver(x0=p.x0, lbx=p.xl, ubx=p.xu, lbg=p.gl, ubg=p.gu)
        stats = solver.stats()
        inside = sum(seconds for name, seconds in stats.items() if name.startswith("t_proc_nlp"))
        return Solution(float(result["f"]), stats["iter_count"], stats["t_proc_total"] - inside)

    return solve


OURS, CYIPOPT, CASADI = "e04shim", "cyipopt", "CasADi"
SOLVERS = {OURS: with_e04shim, CYIPOPT: with_cyipopt, CASADI: with_casadi}
