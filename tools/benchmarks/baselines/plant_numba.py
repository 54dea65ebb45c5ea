"""The plant-herbivore-predator map's plane of exponents, as a plain loop compiled by Numba.

Arguments: side, transient, duration. Saves numba.npy, and prints the seconds without compiling.
"""

import math
import sys
import time
from typing import Any

import numba
import numpy as np

R = 1.95


def spectrum(eta: float, beta: float, transient: int, duration: int, sums: Any) -> None:
    p, h, a = 0.7, 0.5, 0.1
    for _ in range(transient):
        p, h, a = p * math.exp(R * (1 - p) - h), eta * p * h * math.exp(-a), beta * h * a
    frame = np.eye(3)
    for _ in range(duration):
        grow, spared = math.exp(R * (1 - p) - h), eta * math.exp(-a)
        for k in range(3):
            u, v, w = frame[k, 0], frame[k, 1], frame[k, 2]
            u, v, w = (
                grow * ((1 - R * p) * u - p * v),
                spared * (h * u + p * v - p * h * w),
                beta * (a * v + h * w),
            )
            for j in range(k):
                overlap = u * frame[j, 0] + v * frame[j, 1] + w * frame[j, 2]
                u -= overlap * frame[j, 0]
                v -= overlap * frame[j, 1]
                w -= overlap * frame[j, 2]
            length = math.sqrt(u * u + v * v + w * w)
            sums[k] += math.log(length) / duration
            frame[k, 0], frame[k, 1], frame[k, 2] = u / length, v / length, w / length
        p, h, a = p * grow, p * h * spared, beta * h * a


def main(side: int, transient: int, duration: int) -> None:
    compiled = numba.njit(spectrum, fastmath=True, error_model="numpy")
    compiled(2.0, 2.0, 1, 1, np.zeros(3))
    exponents = np.zeros((side, side, 3))
    start = time.perf_counter()
    for i, eta in enumerate(np.linspace(1.5, 2.7, side)):
        for j, beta in enumerate(np.linspace(1.6, 3, side)):
            compiled(eta, beta, transient, duration, exponents[i, j])
    print(time.perf_counter() - start)
    np.save("numba.npy", exponents)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
