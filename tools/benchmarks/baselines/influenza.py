"""The influenza fit and its profile intervals by SciPy alone, from one start. Prints JSON."""

import json
import sys
import time
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import brentq, minimize
from scipy.stats import chi2, nbinom

BOYS = 763
COUNTS = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=1)
DAYS = np.arange(len(COUNTS), dtype=float)


def misfit(logarithms: Any) -> float:
    beta, gamma, first, k = np.exp(logarithms)

    def rates(_: float, u: Any) -> tuple[float, float]:
        infections = beta * u[0] * u[1] / BOYS
        return -infections, infections - gamma * u[1]

    sick = odeint(rates, [BOYS - first, first], DAYS, tfirst=True, rtol=1e-10, atol=1e-10)[:, 1]
    return float(-nbinom.logpmf(COUNTS, k, k / (k + sick)).sum())


def descend(function: Any, start: Any) -> Any:
    return minimize(function, start, method="L-BFGS-B", options={"ftol": 1e-10, "eps": 1e-7})


def interval(best: Any, weights: Any) -> list[float]:
    """Of the quantity whose logarithm is `weights` times the logarithms of the unknowns."""
    held = int(np.argmax(weights))
    others = np.delete(weights, held)
    error = np.sqrt(weights @ best.hess_inv.todense() @ weights)
    start = np.delete(best.x, held)

    @cache
    def excess(value: float) -> float:
        end = descend(lambda x: misfit(np.insert(x, held, value - others @ x)), start)
        return float(np.sqrt(max(2 * (end.fun - best.fun), 0)) - np.sqrt(chi2.ppf(0.95, 1)))

    def limit(step: float) -> float:
        near = weights @ best.x
        while excess(near + step) < 0:
            near += step
        return float(np.exp(brentq(excess, near, near + step, xtol=1e-5)))

    return [limit(-1.2 * error), limit(1.2 * error)]


def main() -> None:
    began = time.perf_counter()
    best = descend(misfit, np.log([1, 0.3, 3, 10]))
    names = ["beta", "gamma", "I0", "k"]
    quantities = {**dict(zip(names, np.eye(4))), "R0": np.array([1.0, -1, 0, 0])}
    print(json.dumps({
        "parameters": dict(zip(names, np.exp(best.x))),
        "log_likelihood": -best.fun,
        "intervals": {name: interval(best, weights) for name, weights in quantities.items()},
        "seconds": time.perf_counter() - began,
    }))


main()
