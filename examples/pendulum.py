"""Swings a pendulum upright with a weak motor and the least effort: sparse optimal control through SciPy.

    python pendulum.py [PLOT_FILE]

The unknowns are the angle, speed and torque at each instant of a grid. The trapezoidal rule ties them together.
"""

import sys

import numpy as np
from scipy import optimize, sparse

import e04shim

DURATION, STEPS, MOST_TORQUE = 14.0, 1000, 0.35
TIMES, STEP = np.linspace(0, DURATION, STEPS + 1, retstep=True)

# Over each step, a quantity's change and its integral.
CHANGE = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(STEPS, STEPS + 1)).tocsr()
INTEGRAL = abs(CHANGE) * STEP / 2
NOTHING = sparse.csr_array(CHANGE.shape)
EFFORT_WEIGHTS = np.r_[np.zeros(2 * len(TIMES)), INTEGRAL.sum(axis=0)]


def momentum_defect(x):
    """speed' = torque - sin(angle)"""
    angle, speed, torque = np.split(x, 3)
    return CHANGE @ speed - INTEGRAL @ (torque - np.sin(angle))


def momentum_jacobian(x):
    angle = np.split(x, 3)[0]
    return sparse.hstack([INTEGRAL * np.cos(angle), CHANGE, -INTEGRAL])


def momentum_hessian(x, multipliers):
    angle = np.split(x, 3)[0]
    return sparse.diags_array(np.r_[-np.sin(angle) * (multipliers @ INTEGRAL), np.zeros(2 * len(angle))])


def swing_up():
    upper = np.full((3, len(TIMES)), np.inf)
    upper[2] = MOST_TORQUE
    lower = -upper
    lower[:2, 0] = upper[:2, 0] = 0, 0  # hanging still
    lower[:2, -1] = upper[:2, -1] = np.pi, 0  # standing still

    widening_swings = np.pi * TIMES / DURATION * np.cos(0.8 * (DURATION - TIMES))
    return optimize.minimize(
        lambda x: EFFORT_WEIGHTS @ x**2,
        np.r_[widening_swings, np.gradient(widening_swings, STEP), np.zeros(len(TIMES))],
        method=e04shim.minimize,
        jac=lambda x: 2 * EFFORT_WEIGHTS * x,
        hess=lambda x: sparse.diags_array(2 * EFFORT_WEIGHTS),
        bounds=optimize.Bounds(lower.ravel(), upper.ravel()),
        constraints=[
            optimize.LinearConstraint(sparse.hstack([CHANGE, -INTEGRAL, NOTHING]), 0, 0),  # angle' = speed
            optimize.NonlinearConstraint(momentum_defect, 0, 0, momentum_jacobian, momentum_hessian),
        ],
    )


def plot(x, path):
    from matplotlib.figure import Figure

    angle, speed, torque = np.split(x, 3)
    figure = Figure(figsize=(7, 4), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    above.plot(TIMES, angle, label="angle")
    above.plot(TIMES, speed, "--", label="speed")
    above.set(ylabel="state", yticks=[-np.pi / 2, 0, np.pi / 2, np.pi], yticklabels=["-π/2", "0", "π/2", "π"])
    above.legend(loc="upper left", ncols=2)
    below.plot(TIMES, torque, "C2")
    below.hlines([-MOST_TORQUE, MOST_TORQUE], 0, DURATION, "grey", ":")
    below.set(xlabel="time", ylabel="torque and its limits", xlim=(0, DURATION))
    figure.savefig(path)


if __name__ == "__main__":
    result = swing_up()
    print(f"{result.message} {len(result.x)} variables, {result.nit} iterations, effort {result.fun:.6f}")
    if len(sys.argv) > 1:
        plot(result.x, sys.argv[1])
