"""The two-predator plane of the textbook program in tools/benchmarks/baselines."""

import numpy as np

from driver import DATA

PLANE = np.genfromtxt(DATA / "two-predator-plane.csv", delimiter=",", names=True)
EXPONENTS = np.column_stack([PLANE[f"lambda{k}"] for k in (1, 2, 3)])
CHAOTIC = EXPONENTS[:, 0] > 0.01


def agrees(exponents, period):
    """For each point: exponents within 0.006 + 1%, or 0.04 in chaos, and any period found."""
    allowed = np.where(CHAOTIC, 0.04, 0.006)[:, None] + 0.01 * abs(EXPONENTS)
    close = (abs(exponents - EXPONENTS) <= allowed).all(axis=1)
    return close & ((PLANE["period"] == 0) | (PLANE["period"] == period))
