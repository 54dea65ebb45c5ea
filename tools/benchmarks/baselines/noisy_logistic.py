"""Euler-Maruyama for dx = x (1 - x) dt + x dW / 2, and a Ricker map with Poisson offspring.

usage: noisy_logistic.py numpy|numba REPLICATES STEPS_IN_UNIT_TIME, or poisson REPLICATES
It prints the last mean and deviation, and the seconds that the loop took, without compiling.
"""

import sys
import time
from typing import Any

import numpy as np

DURATION = 20


def by_numpy(replicates: int, steps: int) -> Any:
    random, h = np.random.default_rng(1), 1 / steps
    x, z = np.full(replicates, 0.1), np.empty(replicates)
    for _ in range(DURATION * steps):
        random.standard_normal(out=z)
        z *= 0.5 * np.sqrt(h)
        z += 1 + h
        z -= h * x
        x *= z
    return x


def by_loops(replicates: int, steps: int) -> Any:
    h = 1 / steps
    size = 0.5 * np.sqrt(h)
    x = np.full(replicates, 0.1)
    for _ in range(DURATION * steps):
        for k in range(replicates):
            x[k] *= 1 + h * (1 - x[k]) + size * np.random.standard_normal()
    return x


def poisson_map(replicates: int) -> Any:
    random, n = np.random.default_rng(1), np.full(replicates, 20)
    for _ in range(100):
        n = random.poisson(n * np.exp(0.5 * (1 - n / 60)))
    return n


def main(way: str, *counts: int) -> None:
    if way == "numba":
        import numba

        compiled = numba.njit(fastmath=True)(by_loops)
        compiled(1, 1)
    start = time.perf_counter()
    if way == "numba":
        last = compiled(*counts)
    else:
        last = by_numpy(*counts) if way == "numpy" else poisson_map(*counts)
    print(last.mean(), last.std(), time.perf_counter() - start)


main(sys.argv[1], *map(int, sys.argv[2:]))
