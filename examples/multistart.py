"""Spreads points over a square as far apart as they go, from many random starts at once, with dask.distributed.

    python multistart.py [SCHEDULER_ADDRESS]

With no address, the workers are processes on this machine. Each worker of a larger cluster needs e04shim and SciPy.
A handle cannot travel, so a task is a seed; it builds its own problem, and the result comes back pickled.
"""

import sys
from collections import Counter

import numpy as np
from dask.distributed import Client, LocalCluster
from scipy.optimize import NonlinearConstraint

import e04shim

POINTS, STARTS = 9, 16
FIRST, SECOND = np.triu_indices(POINTS, 1)


def clearances(x):
    """x holds the points' coordinates, and then the square of the least distance between them."""
    points = x[:-1].reshape(POINTS, 2)
    return np.sum((points[FIRST] - points[SECOND]) ** 2, axis=1) - x[-1]


def solve_from(seed):
    start = np.r_[np.random.default_rng(seed).random(2 * POINTS), 0]
    return e04shim.minimize(
        lambda x: -x[-1], start, bounds=[(0, 1)], constraints=NonlinearConstraint(clearances, 0, None)
    )


def search(cluster):
    with Client(cluster) as client:
        results = client.gather(client.map(solve_from, range(STARTS)))
    distances = Counter(round(np.sqrt(-result.fun), 5) for result in results if result.success)
    print("distance  starts")
    for distance, count in sorted(distances.items(), reverse=True):
        print(f"{distance:8.5f}  {count:6}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        search(sys.argv[1])
    else:
        # Python callbacks hold the GIL, so processes scale where threads would not.
        private = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
        with LocalCluster(threads_per_worker=1, **private) as cluster:
            search(cluster)
