"""Hock and Schittkowski's problem 73, the cheapest cattle feed, as a script for `naginterfaces` would solve it."""

import numpy as np

from e04shim.library import opt

# The protein in each of four ingredients. The constraint asks for enough of it with a probability of 95%.
MEAN = np.array([12.0, 11.9, 41.8, 52.1])
VARIANCE = np.array([0.28, 0.19, 20.5, 0.62])
QUANTILE = 1.645
ROWS, COLUMNS = np.triu_indices(4)


def confun(x, ncnln, inform):
    return [MEAN @ x - QUANTILE * np.sqrt(VARIANCE @ x**2)], inform


def congrd(x, gdx, inform):
    gdx[:] = MEAN - QUANTILE * VARIANCE * x / np.sqrt(VARIANCE @ x**2)
    return inform


def hess(x, idf, sigma, lamda, hx, inform):
    deviation = np.sqrt(VARIANCE @ x**2)
    whole = QUANTILE * (np.outer(VARIANCE * x, VARIANCE * x) / deviation**3 - np.diag(VARIANCE) / deviation)
    hx[:] = whole[ROWS, COLUMNS]
    return inform


with opt.handle_init(4) as handle:
    opt.handle_set_linobj(handle, [24.55, 26.75, 39.0, 40.5])
    opt.handle_set_simplebounds(handle, bl=[0] * 4, bu=[np.inf] * 4)
    opt.handle_set_linconstr(
        handle,
        bl=[5, 1],
        bu=[np.inf, 1],
        irowb=[1, 1, 1, 1, 2, 2, 2, 2],
        icolb=[1, 2, 3, 4, 1, 2, 3, 4],
        b=[2.3, 5.6, 11.1, 1.3, 1, 1, 1, 1],
    )
    opt.handle_set_nlnconstr(handle, bl=[21], bu=[np.inf], irowgd=[1, 1, 1, 1], icolgd=[1, 2, 3, 4])
    opt.handle_set_nlnhess(handle, idf=1, irowh=ROWS + 1, icolh=COLUMNS + 1)
    opt.handle_opt_set(handle, "Stop Tolerance 1 = 2.5e-8")
    opt.handle_opt_set(handle, "Print Level = 0")
    x, u, rinfo, stats = opt.handle_solve_ipopt(
        handle, np.ones(4), confun=confun, congrd=congrd, hess=hess, u=np.zeros(14)
    )

print(f"iterations {stats[0]:.0f}")
for label, values in [("objective", rinfo[:1]), ("x", x), ("u (lower)", u[0::2]), ("u (upper)", u[1::2])]:
    print(f"{label:10}" + "".join(f"{value:14.10f}" for value in values))
