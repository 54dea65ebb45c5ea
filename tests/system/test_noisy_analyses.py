"""Each analysis on a noisy model, and the shipped inputs with noise."""

import csv

import numpy as np
import pytest
from scipy import stats

from driver import INPUTS, assert_same_bits, run, summary, trophic, write

NOISE = INPUTS / "noise"
LOGISTIC = """
[parameters]
s = 0.5
[equations]
x' = x*(1 - x)
u' = -(1 + s)*u
[noise]
x = s*x
u = 0.3
[initial]
x = 0.5
u = 0
[outputs]
square = u^2
[run]
transient = 20
duration = 4000
"""


def assert_near(found, name, exact, errors=5):
    """The errors come from 16 stretches, so their scores have Student's law."""
    assert (np.abs(found[name] - exact) < errors * found[name + "_error"]).all(), name


def test_a_sweep_gives_moments_autocorrelations_and_exponents():
    source = write(LOGISTIC + "analysis = sweep\n[grid]\ns = linspace(0.1, 1, 19)\n")
    found = run(source)
    s = found["s"]
    assert (found["regime"] == 7).all() and summary()["regimes"]["stochastic"] == 19
    assert_near(found, "x_mean", 1 - s**2 / 2)
    assert_near(found, "x_variance", (1 - s**2 / 2) * s**2 / 2)
    assert_near(found, "u_variance", 0.09 / (2 + 2 * s))
    assert_near(found, "square_mean", 0.09 / (2 + 2 * s))
    assert_near(found, "u_autocorrelation", np.exp(-1 - s))
    exact = np.stack([s**2 / 2 - 1, -1 - s], -1)
    assert (np.abs(found["lyapunov"] - exact) < 2 * found["lyapunov_error"] + 1e-3).all()
    assert found["x_survives"].all() and not found["unsettled"].any()
    scores = (found["u_mean"]) / found["u_mean_error"]
    assert 0.5 < scores.std() < 1.7
    assert_same_bits(found, run(source, ranks=2))
    rows = list(csv.DictReader(trophic("export", "result.h5").stdout.splitlines()))
    assert rows[3]["regime"] == "stochastic" and float(rows[3]["x_mean"]) == found["x_mean"][3]
    trophic("plot", "result.h5", "--panels", "all")


def test_a_sweep_of_a_map_tells_who_dies_and_what_has_not_settled():
    found = run("""
        [model]
        kind = map
        [parameters]
        r = 0
        [equations]
        n = n*exp(r - n + rnorm(0, 0.2))
        a = 0.6*a + rnorm(0, 1)
        walk = walk + (r > 1)*rnorm(0, 1)
        [initial]
        n = 1
        a = 0
        walk = 0
        [run]
        analysis = sweep
        transient = 100
        duration = 20000
        [grid]
        r = list(-0.02, 0.5, 1.2)
    """)
    assert list(found["n_survives"]) == [0, 1, 1] and list(found["unsettled"]) == [0, 0, 1]
    assert_near(found, "a_autocorrelation", 0.6)
    assert_near(found, "a_variance", 1 / 0.64)
    assert (np.abs(found["n_mean"] - found["r"]) < 5 * found["n_mean_error"] + 0.01)[1:].all()


def test_a_trajectory_is_the_first_replicate_and_its_twin_meets_the_same_noise():
    flags = ["--run.duration=300", "--solver.step=0.05"]
    source = write(LOGISTIC + "[events]\ncount = every(7, 25): u = u + rpois(1)\n")
    path = run(source, "--run.analysis=trajectory", *flags, "--trajectory.sample_every=1",
               "--trajectory.twin=1e-4", "--trajectory.exponents=2")
    told = summary()
    assert told["step"] == 0.05 and told["events"] == {"count": 43}
    assert path["count_time"] == pytest.approx(25 + 7 * np.arange(43))
    assert told["lyapunov"] == pytest.approx([-0.875, -1.5], abs=0.12)
    assert path["distance"][0] == pytest.approx(1e-4) and path["distance"][40] < 1e-12
    trophic("plot", "result.h5")
    many = run(source, "--run.analysis=ensemble", *flags, "--ensemble.sample_every=1",
               "--ensemble.replicates=3")
    for name in ("x", "u", "square"):
        assert path[name] == pytest.approx(many[f"{name}_path"][:, 0], rel=1e-11)


def test_trajectories_over_seeds_are_those_of_each_seed():
    source = write(LOGISTIC + "analysis = trajectory\n[trajectory]\nsample_every = 50\n")
    family = run(source, "--grid.seed=list(3, 8)", ranks=2)
    alone = run(source, "--run.seed=8")
    assert (family["x"][1] == alone["x"]).all() and (family["x"][0] != alone["x"]).all()
    assert family["step"][1] == alone["step"] and summary()["step_choice"] == "agreed"


def test_invasion_rates_in_a_random_environment():
    """A resident's mean is r - s^2/2, which makes each rate exact."""
    source = write("""
        [parameters]
        s = 0.6
        [equations]
        x' = x*(1 - x - 0.5*y)
        y' = y*(0.8 - 0.7*x - y)
        [noise]
        x = 0.4*x
        y = s*y
        [initial]
        x = 0.3
        y = 0.3
        [run]
        analysis = persistence
        duration = 1500
    """)
    run(source)
    told = summary()
    exact = {((), "x"): 0.92, ((), "y"): 0.62, (("x",), "y"): 0.62 - 0.7 * 0.92,
             (("y",), "x"): 0.92 - 0.5 * 0.62}
    assert len(told["invasions"]) == 4 and told["persistent"] is False
    for invasion in told["invasions"]:
        rate = exact[tuple(invasion["resident"]), invasion["invader"]]
        assert abs(invasion["rate"] - rate) < 1.5 * invasion["error"] < 0.03
    found = run(source, "--grid.s=list(0.2, 0.7, 1.5)", ranks=2)
    assert list(found["persistent"]) == [1, 0, 0]
    assert found["y_invasion"][0] == pytest.approx(0.78 - 0.7 * 0.92, abs=0.01)


def test_an_analysis_of_the_skeleton_says_so():
    source = write(LOGISTIC + "analysis = equilibria\n[box]\nx = 0.5 .. 2\nu = -1 .. 1\n")
    told = trophic("run", source, "-o", "result.h5")
    assert "leaves the noise out" in told.stdout + told.stderr
    assert summary()["equilibria"][0]["state"]["x"] == pytest.approx(1)


def extinction_by_markov_chain(capacity, sigma, years):
    sizes = np.arange(700)
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    chain = sum(
        weight / weights.sum() * stats.poisson.pmf(
            sizes, (sizes * np.exp(0.05 * (1 - sizes / capacity) + sigma * node))[:, None])
        for node, weight in zip(nodes, weights)
    )
    return np.linalg.matrix_power(chain, years)[20, 0]


def test_viability_agrees_with_its_markov_chain():
    exact = extinction_by_markov_chain(60, 0.2, 100)
    found = run(NOISE / "viability.ini")
    assert abs(found["N_extinct"][-1] - exact) < 4 * found["N_extinct_error"][-1]
    trophic("plot", "result.h5", "--panels", "all")
    assert_same_bits(found, run(NOISE / "viability.ini", ranks=3))
    plane = run(NOISE / "viability-plane.ini", "--grid.K=list(10, 60)", "--grid.sigma=list(0, 0.2)")
    assert abs(plane["N_extinct"][1, 1, -1] - exact) < 4 * plane["N_extinct_error"][1, 1, -1]
    trophic("plot", "result.h5")


def test_the_flour_beetle_agrees_with_numpy():
    found = run(NOISE / "flour-beetle.ini")
    random = np.random.default_rng(1)
    L, P, A = (np.full(10000, start) for start in (250, 5, 100))
    for _ in range(40):
        L, P, A = (random.poisson(6.598 * A * np.exp(-0.01209 * L - 0.01155 * A)),
                   random.binomial(L, 1 - 0.2055),
                   random.binomial(P, np.exp(-0.35 * A)) + random.binomial(A, 0.04))
    for name, values in zip("LPA", (L, P, A)):
        assert abs(found[f"{name}_mean"][-1] - values.mean()) < 6 * found[f"{name}_mean_error"][-1]


def test_the_lake_slows_as_its_linearisation_says():
    found = run(NOISE / "lake.ini", "--grid.a=list(0.1, 0.25, 0.3)")
    P = found["P_mean"]
    recovery = 0.58 - 8 * P**7 / (1 + P**8) ** 2
    assert found["P_autocorrelation"] == pytest.approx(np.exp(-recovery), abs=0.025)
    assert found["P_variance"] == pytest.approx((0.02 * P) ** 2 / (2 * recovery), rel=0.07)


def test_the_storage_effect_agrees_with_quadrature():
    run(NOISE / "storage-effect.ini")
    told = summary()
    assert told["persistent"] is True
    for invasion in (each for each in told["invasions"] if each["resident"]):
        ratio = stats.norm(0.1 if invasion["invader"] == "x" else -0.1, 0.6 * np.sqrt(2))
        exact = ratio.expect(lambda z: np.log(0.9 + 0.1 * np.exp(z)), lb=-10, ub=10)
        assert abs(invasion["rate"] - exact) < 1.5 * invasion["error"]


def test_an_invasion_by_individuals_lags_behind_its_skeleton():
    found = run(NOISE / "invasion.ini")["N"][-1]
    text = (NOISE / "invasion.ini").read_text().replace("rpois", "")
    skeleton = run(write(text))["N"][-1]
    assert (found == np.round(found)).all() and 0.3 < found.sum() / skeleton.sum() < 0.95


@pytest.mark.parametrize("rate, variance", [
    ("wiener w\nx'=-x+2*w", 2),
    # A uniform number that is held for dt has the variance of white noise of size sqrt(dt / 12).
    ("x'=-x+ran(1)-0.5", 0.01 / 12 / 2),
    ("x(t+1)=x/2+normal(0,1)+ran(6)-3", 4 / 0.75),
])
def test_an_ode_file_with_noise(rate, variance):
    method = "discrete" if "t+1" in rate else "euler"
    source = write(f"{rate}\n@ meth={method},dt=0.01,total=12\ndone\n", "model.ode")
    found = run(source, "--run.analysis=ensemble", "--ensemble.replicates=4000")
    assert abs(found["x_sd"][-1] - np.sqrt(variance)) < 4 * found["x_sd_error"][-1]
