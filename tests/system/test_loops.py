"""Every mechanism of an orbit, in models that are large enough to run as loops."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from driver import run, summary, trophic

N = 30
MATRIX = np.eye(N) + np.random.default_rng(5).uniform(0, 0.04, (N, N))


def model(rate, *sections):
    np.savetxt("A.csv", MATRIX, delimiter=",")
    return "\n".join([
        f"[indices]\ni = 1 .. {N}\nj = 1 .. {N}\n[equations]\nx[i] = {rate}",
        "[define]\ncrowd[i] = sum(j, A[i,j]*x[j])\n[initial]\nx[i] = i/100",
        '[parameters]\nr = 1\nA[i,j] = table("A.csv")', *sections,
    ])


def advance(rates, start, span, **how):
    return solve_ivp(rates, span, start, "DOP853", rtol=1e-12, atol=1e-14, **how)


START = np.arange(1, N + 1) / 100
LOGISTIC = "x[i]*(r - crowd[i])"
REST = np.linalg.solve(MATRIX, np.ones(N))


def logistic(_, x):
    return x * (1 - MATRIX @ x)


def test_all_the_exponents_of_a_map():
    text = model("x[i]*exp(r - crowd[i])", "[model]\nkind = map\n[run]\nanalysis = trajectory",
                 "duration = 4000\n[trajectory]\nexponents = all")
    result = run(text, "--parameters.r=1.9", "--run.transient=500")
    assert result["x"][-1] == approx(1.9 * REST)
    moduli = np.abs(np.linalg.eigvals(np.eye(N) - 1.9 * REST[:, None] * MATRIX))
    assert np.sort(result["lyapunov"][-1]) == approx(np.sort(np.log(moduli)), abs=3e-3)


def test_a_map_that_crashes_beyond_the_doubles_recovers():
    text = model("x[i]*exp(r - crowd[i])", "[model]\nkind = map\n[run]\nanalysis = trajectory",
                 "duration = 2500")
    result = run(text, "--initial.x[1]=1500")
    logarithms = np.log(np.r_[1500, START[1:]])
    for _ in range(1497):
        logarithms += 1 - MATRIX @ np.exp(logarithms)
    assert result["x"][5, 0] < 1e-307
    assert result["x"][1497] == approx(np.exp(logarithms), rel=1e-8, abs=0)


def test_a_harvest_when_the_total_passes_a_threshold():
    text = model(LOGISTIC, "[events]\ncull = when(sum(j, x[j]) > 12): x[i] = x[i]/2",
                 "[run]\nanalysis = trajectory\nduration = 6")
    result, state, time = run(text), START, 0

    def threshold(_, x):
        return x.sum() - 12

    threshold.terminal = True
    while (piece := advance(logistic, state, (time, 6), events=threshold)).status == 1:
        state, time = piece.y[:, -1] / 2, piece.t[-1]
    assert time > 0 and result["x"][-1] == approx(piece.y[:, -1], rel=1e-7)


def test_seasons_entrain_the_community():
    text = model("x[i]*(r + 0.5*sin(t) - crowd[i])", "[model]\nforcing_period = 2*pi",
                 "[run]\nanalysis = sweep\nduration = 500")
    result = run(text)
    assert result["forcing_cycles"] == 1 and result["x_mean"] == approx(REST, rel=1e-6)


def test_an_extinction_threshold():
    text = model("x[i]*(if(i == 2, -r, r) - crowd[i])",
                 "[run]\nanalysis = sweep\nduration = 200\nextinct_below = 1e-4")
    result = run(text)

    def threshold(_, x):
        return x[1] - 1e-4

    signs = np.where(np.arange(N) == 1, -1, 1)
    piece = advance(lambda _, x: x * (signs - MATRIX @ x), START, (0, 20), events=threshold)
    assert result["x_extinction_time"][1] == approx(piece.t_events[0][0], rel=1e-6)
    assert result["richness"] == N - 1


def test_a_branch_ends_where_a_harvested_species_is_lost():
    text = model("x[i]*(if(i == 1, r, 1) - crowd[i])", "[box]\nx[i] = 1e-9 .. 3",
                 "[run]\nanalysis = continuation",
                 "[continuation]\nparameter = r\nrange = 0 .. 1.2")
    run(text, "--box.x[1]=0 .. 3")
    others = np.linalg.solve(MATRIX[1:, 1:], np.ones(N - 1))
    places = [point["parameters"]["r"] for point in summary()["special_points"]]
    assert places == approx([MATRIX[0, 1:] @ others])


def test_a_fit_finds_the_rate():
    times = np.arange(0.0, 7)
    values = advance(logistic, START, (0, 6), t_eval=times).y[4]
    np.savetxt("data.csv", np.c_[times, values], delimiter=",", header="t,x[5]", comments="")
    text = model(LOGISTIC, "[run]\nanalysis = fit\n[fit]\ndata = data.csv\nfree = r\nstarts = 1")
    run(text, "--parameters.r=0.7")
    assert summary()["parameters"]["r"] == approx(1, rel=1e-6)


@pytest.mark.parametrize("analysis", ["sweep", "trajectory"])
def test_a_plane_of_communities_is_drawn(analysis):
    text = model(LOGISTIC, f"[run]\nanalysis = {analysis}\nduration = 100",
                 "[grid]\nr = list(-1, 1, 2)\nx[1] = list(0, 0.5)")
    result = run(text)
    end = result["x_mean"] if analysis == "sweep" else result["x"][:, :, -1]
    assert end[2, 1] == approx(2 * REST)
    assert analysis != "sweep" or result["richness"].tolist() == [[0, 0], [N - 1, N], [N - 1, N]]
    trophic("plot", "result.h5", "--dpi=40")
