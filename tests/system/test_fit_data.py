"""Dates, series, poor first guesses, and what is done with a fit."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from arguments import answer, refusal, travels
from driver import DATA, datasets, run, summary, trophic, write
from fits import FITS, problem, table

CASES = DATA / "cases"
GROWTH = problem("n' = r*n", "n = 10", "r = 0.5", "r")


@pytest.mark.parametrize("case, flags, expected", [
    ("dated", [], {"r": np.log(2)}),
    ("observed-sum", [], {"r": np.log(2)}),
    ("late-season", ["--fit.clock=table"], {"r": 0.001, "a": 0.02}),
    ("loose-bound", [], {"beta": 9e-10}),
    ("loose-bound", ["--parameters.beta=0.001"], {"beta": 9e-10}),
    ("naive-start", ["--fit.starts=16"], {"beta": 2e-5, "gamma": 0.5, "S": 40000}),
])
def test_a_known_answer(case, flags, expected):
    found = answer(CASES / f"{case}.ini", *flags)
    assert found["parameters"] == approx(expected, rel=1e-5, abs=0) and found["converged"]


def test_one_poor_start_owns_up():
    found = answer(CASES / "naive-start.ini")
    assert not found["converged"] and not found["intervals"]
    assert "more starts" in " ".join(found["warnings"])


def test_a_truth_far_stiffer_than_the_guess():
    """y follows x = exp(-t) at the rate k."""
    time = np.arange(11.0)
    table(t=time, y=3000 / 2999 * (np.exp(-time) - np.exp(-3000 * time)))
    text = problem("x' = -x;y' = k*(x - y)", "x = 1;y = 0", "k = 2", "k", "starts = 1")
    assert answer(text)["parameters"]["k"] == approx(3000, rel=1e-5)


def test_a_forced_model_is_told_of_the_clock():
    notes = trophic("run", CASES / "late-season.ini", "-o", "result.h5").stderr
    assert "clock = table" in notes and "start_time" in notes


@pytest.mark.parametrize("dates, flags", [
    (["2020-02-28", "2020-02-29", "2020-03-01 12:00"], []),
    (["28/02/2020", "29/02/2020", "01/03/2020 12:00:00"], []),
    (["2/28/2020", "2/29/2020", "3/1/2020 12:00 PM"], []),
    (["28 Feb 2020", "29-Feb-2020", '"March 1, 2020 12:00"'], []),
    (["1.2.2020", "2.2.2020", "3.2.2020 12:00"], ["--fit.dates=day-first"]),
])
def test_dates(dates, flags):
    table(date=dates, n=10 * 2 ** np.array([0, 1, 2.5]))
    assert answer(GROWTH, *flags)["parameters"]["r"] == approx(np.log(2))


def test_day_and_month_that_cannot_be_told_apart():
    table(date=["1/2/2020", "2/2/2020", "3/2/2020"], n=[10, 20, 40])
    assert "day-first" in refusal(GROWTH)


def test_a_column_named_as_an_output():
    table(day=[0, 1, 2], double=[20, 40, 80])
    assert "[observe]" in refusal(GROWTH + "\n[outputs]\ndouble = 2*n\n")


def test_series_share_a_rate_and_have_their_own_starts():
    days = np.arange(4.0)
    logs = np.log([[3], [20]]) + 0.4 * days + np.random.default_rng(2).normal(0, 0.1, (2, 4))
    sizes = np.exp(logs)
    rate = np.polyfit(days, logs.mean(axis=0), 1)[0]
    expected = [rate, *np.exp(logs.mean(axis=1) - rate * days.mean())]
    for name, own in zip("ab", sizes):
        table(day=days, n=own)
        Path("data.csv").rename(f"{name}.csv")
    table(day=np.tile(days, 2), jar=np.repeat(["a", "b"], 4), n=sizes.ravel())
    source = write(problem("n' = r*n", "n = 10", "r = 1", "r, n", "scale = log"))
    for flag in ("--fit.data=a.csv, b.csv", "--fit.series=jar"):
        found = answer(source, flag)
        assert list(found["parameters"].values()) == approx(expected)
    assert list(found["parameters"]) == ["r", "n@a", "n@b"]
    assert [row["series"] for row in travels(source, flag)] == list("aaaabbbb")


def test_with_nothing_free_the_model_is_compared():
    pelts = np.genfromtxt(FITS / "hare-lynx.csv", delimiter=",", comments="#")
    pelts = pelts[np.isfinite(pelts[:, 0])]
    found, stored = answer(FITS / "hare-lynx-as-published.ini"), datasets()
    orbit = solve_ivp(lambda _, u: u * [0.481 - 0.025 * u[1], 0.028 * u[0] - 0.927], (0, 20),
                      [30, 4], "DOP853", np.arange(len(pelts)), rtol=1e-12, atol=0).y
    observed = [stored["hare_observed"], stored["lynx_observed"]]
    assert found["parameters"] == {}
    assert found["sum_of_squares"] == approx(((orbit - observed) ** 2).sum())
    trophic("plot", "result.h5", "-o", "picture.png")


def test_fitted_values_are_carried_into_another_analysis():
    table(day=[0, 1, 2], n=[3, 6, 12])
    run(problem("n' = r*n", "n = 10", "r = 0.5", "r, n"), output="fit.h5")
    found = run("[model]\nfile = fit.h5\n[run]\nanalysis = trajectory\nduration = 5\n")
    assert found["n"][-1] == approx(96, rel=1e-6) and summary()["analysis"] == "trajectory"
