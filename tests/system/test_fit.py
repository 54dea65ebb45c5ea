"""Fits against published values, linear regression and synthetic data."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.stats import linregress

from arguments import answer, refusal, travels
from driver import summary
from fits import FITS, problem, table

FIXED = dict(a=0.547536, b=0.0281195, c=0.843171, d=0.0265575)
FREE = dict(a=0.481199, b=0.0248318, c=0.926018, d=0.0275329, hare=34.9143, lynx=3.86187)


@pytest.mark.parametrize("factors", [(1.5, 1.5), (0.5, 0.5), (1.5, 0.5), (0.5, 1.5)])
@pytest.mark.parametrize(
    "name, best, squares", [("hare-lynx", FIXED, 753.716), ("hare-lynx-free-start", FREE, 594.745)]
)
def test_hare_and_lynx_from_a_start_half_off(name, best, squares, factors):
    flags = [
        f"--{'parameters' if len(key) == 1 else 'initial'}.{key}={value * factors[k % 2]}"
        for k, (key, value) in enumerate(best.items())
    ]
    found = answer(FITS / f"{name}.ini", *flags)
    assert found["parameters"] == approx(best, rel=1e-5) and found["converged"]
    assert found["sum_of_squares"] == approx(squares, abs=5e-4)
    if best is FIXED:
        errors = [float(f"{error:.3g}") for error in found["standard_errors"].values()]
        assert errors == [0.0226, 0.00164, 0.0370, 0.00114]


def test_growth_on_the_log_scale_is_a_regression():
    time = np.array([0, 1, 1, 2.5, 4, 5, 7, 9.5])
    size = 3 * np.exp(0.4 * time + np.random.default_rng(1).normal(0, 0.2, len(time)))
    table(day=time + 100, n=size)
    text = problem("n' = r*n", "n = 1", "r = 1", "r, n", "scale = log")
    found, line = answer(text), linregress(time, np.log(size))
    start = np.exp(line.intercept)
    assert found["parameters"] == approx({"r": line.slope, "n": start})
    errors = {"r": line.stderr, "n": start * line.intercept_stderr}
    assert found["standard_errors"] == approx(errors)
    assert found["correlations"]["r"]["n"] == approx(-time.mean() / np.sqrt((time**2).mean()))
    bounded = answer(text, "--fit.bounds=0 <= r <= 0.3")
    start = np.exp(np.mean(np.log(size) - 0.3 * time))
    assert bounded["parameters"] == approx({"r": 0.3, "n": start})
    assert "r is at a bound" in bounded["warnings"][0] and bounded["converged"]


def test_missing_cells_and_an_unobserved_variable():
    def rates(_, u):
        return -0.9 * u[0] * u[1], 0.9 * u[0] * u[1] - 0.25 * u[1]

    time = np.arange(25.0)
    sick = solve_ivp(rates, (0, 24), [1, 0.01], "DOP853", time, rtol=1e-12, atol=0).y[1]
    sick[[0, 7, 8]] = np.nan
    table(week=time, i=sick)
    text = problem("s' = -b*s*i;i' = b*s*i - g*i", "s = 1;i = 0.02", "b = 0.5;g = 0.4", "b, g, i")
    found = answer(text)
    assert found["parameters"] == approx({"b": 0.9, "g": 0.25, "i": 0.01})
    assert found["observations"] == 22 and found["warnings"] == []
    Path("data.csv").unlink()
    assert summary() == found


def test_a_map_and_unknowns_that_cannot_be_told_apart():
    sizes = [0.1]
    for _ in range(12):
        sizes.append(1.8 * sizes[-1] / (1 + sizes[-1] / 5))
    table(year=range(13), n=sizes)
    parameters = "p = 1;q = 1.2;k = 2;idle = 1"
    text = problem("n = p*q*n/(1 + n/k)", "n = 0.1", parameters, "p, q, k, idle")
    found = answer(text, "--model.kind=map")
    best = found["parameters"]
    assert (best["p"] * best["q"], best["k"]) == approx((1.8, 5))
    assert found["unidentifiable"] == ["p", "q", "idle"] and found["standard_errors"]["p"] is None
    assert any("cannot tell p and q apart" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    "rows, flag, causes",
    [
        ("t,m 0,1 1,2 2,3", "scale=plain", ["no column", "(n)"]),
        ("t,n 0,1 1,many 2,3", "scale=plain", ["data.csv:3", "many", "column"]),
        ("t,n 0, 1,2 2,", "scale=plain", ["fewer data (1) than unknowns (2)"]),
        ("t,n 0,1 2,2 1,3", "scale=plain", ["row 3, column 't'", "goes back"]),
        ("t,n 0,1 1,0 2,3", "scale=log", ["row 2, column 'n'", "above 0"]),
        ("t,n 0,1 1,2 2,3", "time=day", ["no column 'day'"]),
        ("t,n 0,1 1,2 2,3", "free=rr", ["did you mean 'r'"]),
        ("t,n 0,1 1,2 2,3", "bounds=1 < r < 0", ["no room"]),
        ("t,n 0,1 1,2 2,3", "bounds=r < n", ["with a number"]),
    ],
)
def test_bad_input(rows, flag, causes):
    Path("data.csv").write_text(rows.replace(" ", "\n"))
    message = refusal(problem("n' = r*n", "n = 1", "r = 1", "r, n"), f"--fit.{flag}")
    assert all(cause in message for cause in causes), message


def test_the_file():
    rows = travels(FITS / "hare-lynx.ini")
    assert sum(float(row["residual"]) ** 2 for row in rows) == approx(753.716)
