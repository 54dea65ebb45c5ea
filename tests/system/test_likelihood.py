"""Estimates and profile intervals against closed forms and SciPy."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import brentq, minimize

from arguments import answer, refusal, travels
from driver import datasets
from fits import FITS, problem, table

THRESHOLD = stats.chi2.ppf(0.95, 1)
COUNTS = np.array([4, 9, 2, 7, 12, 5, 3, 8])


def constant(observed, parameters="m = 1", free="m"):
    return problem("x' = 0", "x = m", parameters, free, f"[observe];y = {observed}")


@pytest.mark.parametrize("observed, best, law", [
    ("poisson(x)", COUNTS.mean(), lambda m: stats.poisson(m).logpmf),
    ("binomial(20, x/10)", COUNTS.mean() / 2, lambda m: stats.binom(20, m / 10).logpmf),
    ("negative_binomial(x, 3)", COUNTS.mean(), lambda m: stats.nbinom(3, 3 / (3 + m)).logpmf),
    ("gaussian(x, 3)", COUNTS.mean(), lambda m: stats.norm(m, 3).logpdf),
    ("lognormal(x, 0.5)", stats.gmean(COUNTS), lambda m: stats.lognorm(0.5, scale=m).logpdf),
])
def test_a_constant_mean(observed, best, law):
    table(day=range(len(COUNTS)), y=COUNTS)
    found, peak = answer(constant(observed)), law(best)(COUNTS).sum()
    assert found["parameters"]["m"] == approx(best) and found["converged"]
    assert (found["log_likelihood"], found["aic"]) == approx((peak, 2 - 2 * peak))
    ends = [brentq(lambda m: 2 * (peak - law(m)(COUNTS).sum()) - THRESHOLD, best, far)
            for far in (best / 3, best * 2.5)]
    assert found["intervals"]["m"] == approx(ends, rel=2e-5)


def test_a_free_spread_and_weights():
    errors = np.arange(1.0, 9)
    table(day=range(8), y=COUNTS, error=errors)
    found = answer(constant("gaussian(x, s)", "m = 1;s = 1", "m, s"))
    assert found["parameters"] == approx({"m": COUNTS.mean(), "s": COUNTS.std()})
    reach = COUNTS.std() * np.sqrt(np.expm1(THRESHOLD / 8))
    assert found["intervals"]["m"] == approx(COUNTS.mean() + np.array([-reach, reach]), rel=2e-5)
    weighted = answer(constant("gaussian(x, error)"))
    assert weighted["parameters"]["m"] == approx(np.average(COUNTS, weights=errors**-2))


def test_least_squares_give_students_interval_and_a_derived_one():
    table(day=range(8), y=COUNTS)
    found = answer(constant("x") + "\n[outputs]\nsquare = m^2\n")
    ends = np.array(stats.t.interval(0.95, 7, COUNTS.mean(), stats.sem(COUNTS)))
    assert found["intervals"]["m"] == approx(ends, rel=2e-5)
    assert found["derived"] == approx({"square": COUNTS.mean() ** 2})
    assert found["intervals"]["square"] == approx(ends**2, rel=1e-4)
    mean = COUNTS.mean()  # the lower end of a density is found in its logarithm
    assert datasets()["y_low"][0] == approx(mean * np.exp(ends[0] / mean - 1))
    assert datasets()["y_high"][0] == approx(ends[1])


def test_counts_no_wider_than_poissons_leave_k_open_above():
    table(day=range(8), y=[5, 6, 5, 4, 5, 6, 5, 4])
    found = answer(constant("negative_binomial(x, k)", "m = 1;k = 1", "m, k"))
    assert found["parameters"]["m"] == approx(5, rel=1e-4)
    counts = datasets()["y_observed"]
    peak = stats.poisson.logpmf(counts, 5).sum()
    low = brentq(lambda k: 2 * (peak - stats.nbinom.logpmf(counts, k, k / (k + 5)).sum())
                 - THRESHOLD, 0.1, 1000)
    assert found["intervals"]["k"] == [approx(low, rel=1e-4), None]


def test_influenza_against_scipy():
    counts = np.loadtxt(FITS / "influenza.csv", delimiter=",", skiprows=1, usecols=1)

    def misfit(x):
        beta, gamma, first, k = np.exp(x)
        sick = odeint(lambda u, _: u * [-beta * u[1] / 763, beta * u[0] / 763 - gamma],
                      [763 - first, first], range(14), rtol=1e-12, atol=0)[:, 1]
        return -stats.nbinom.logpmf(counts, k, k / (k + sick)).sum()

    def least(function, start):
        return minimize(function, start, method="L-BFGS-B", jac="3-point", tol=1e-11)

    ours, best = answer(FITS / "influenza.ini"), least(misfit, np.log([2, 0.5, 2, 10]))
    assert list(ours["parameters"].values()) == approx(np.exp(best.x), rel=1e-4)
    assert ours["log_likelihood"] == approx(-best.fun)
    for end in np.log(ours["intervals"]["R0"]):
        fall = least(lambda x: misfit([end + x[0], *x]), best.x[1:]).fun - best.fun
        assert 2 * fall == approx(THRESHOLD, abs=1e-3)
    for end in np.log(ours["intervals"]["k"]):
        fall = least(lambda x: misfit([*x, end]), best.x[:3]).fun - best.fun
        assert 2 * fall == approx(THRESHOLD, abs=1e-3)
    assert len(travels(FITS / "influenza.ini")) == 3 * 14


def test_new_cases_of_a_seasonal_epidemic_against_scipy():
    days = np.arange(100.0, 200, 7)

    def means(beta, rho):
        def rates(t, u):
            new = beta * (1 + 0.3 * np.cos(2 * np.pi * t / 365)) * u[0] * u[1] / 1e4
            return -new, new - 0.2 * u[1]

        orbit = solve_ivp(rates, days[[0, -1]], [1e4, 10], "DOP853", days, rtol=1e-11, atol=0)
        return -rho * np.diff(orbit.y[0])

    cases = np.random.default_rng(3).poisson(means(0.45, 0.3))
    table(day=days, cases=["NA", *cases])
    found = answer(problem(
        "S' = -X;I' = X - 0.2*I;C' = X".replace("X", "beta*(1 + 0.3*cos(2*pi*t/365))*S*I/1e4"),
        "S = 1e4;I = 10;C = 0", "beta = 1;rho = 0.9", "beta, rho",
        "clock = table;[observe];cases = poisson(rho * change(C))"))
    best = minimize(lambda x: -stats.poisson.logpmf(cases, means(*x)).sum(), [0.45, 0.3],
                    method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-8})
    assert list(found["parameters"].values()) == approx(best.x, rel=1e-6)


def test_intervals_cover_the_truth():
    """Poisson counts of logistic growth. Each data set is a run of its own."""
    days, random = np.arange(12.0), np.random.default_rng(20)
    truth = {"r": 0.7, "K": 80}
    text = problem("n' = r*n*(1 - n/K)", "n = 4", "r = 1;K = 50", "r, K",
                   "starts = 1;[observe];y = poisson(n)")
    covered = dict.fromkeys(truth, 0)
    for _ in range(200):
        table(day=days, y=random.poisson(80 / (1 + 19 * np.exp(-0.7 * days))))
        for name, (low, high) in answer(text)["intervals"].items():
            covered[name] += low < truth[name] < high
    assert all(180 <= count <= 198 for count in covered.values()), covered


@pytest.mark.parametrize("cell, observed, words", [
    ("-1", "poisson(x)", ["data.csv:3", "'y'", "negative"]),
    ("2.5", "negative_binomial(x, 2)", ["data.csv:3", "'y'", "whole"]),
    ("2", "poisson(0*x)", ["zero or undefined at every start", "data.csv:2", "'y'"]),
    ("2", "poisson(x)\nz = x", ["input.ini:", "'z'"]),
])
def test_bad_data(cell, observed, words):
    Path("data.csv").write_text(f"day,y\n0,1\n1,{cell}\n2,3\n")
    message = refusal(constant(observed))
    assert all(word in message for word in words), message
