"""Models of many species, stages and patches, against NumPy, SciPy and the literature."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from driver import INPUTS, ROOT, run, summary, trophic

SHIPPED = INPUTS / "communities"


def model(equations, size, *lines, analysis="trajectory", duration=10):
    return "\n".join([
        f"[indices]\ni = 1 .. {size}\nj = 1 .. {size}\n[equations]\n{equations}",
        '[initial]\nx[i] = table("start.csv")\n[parameters]\nA[i,j] = table("A.csv")', *lines,
        f"[run]\nanalysis = {analysis}\nduration = {duration}",
    ])


def save(matrix, start):
    np.savetxt("A.csv", matrix, delimiter=",")
    np.savetxt("start.csv", start)


def solved(rates, start, duration):
    return solve_ivp(lambda _, x: rates(x), (0, duration), start, "DOP853", rtol=1e-12,
                     atol=1e-14).y[:, -1]


def test_the_total_is_that_of_the_baseline():
    script = ROOT / "tools" / "benchmarks" / "baselines" / "community.py"
    total = float(subprocess.check_output([sys.executable, script, "120", "0.9"]).split()[1])
    rates = "x[i] = x[i]*(1 - x[i] - 10*sum(j, x[j])/120 - 0.9*sum(j, A[i,j]*x[j])) + 1e-6"
    text = model(rates, 120, duration=1000)
    assert run(text)["x"][-1].sum() == pytest.approx(total, rel=1e-6)
    swept = run(text, "--run.analysis=sweep", "--run.duration=8000")
    assert summary()["point"]["regime"] == "fixed_point"
    x = swept["x_mean"]
    matrix = np.eye(120) + 10 / 120 + 0.9 * np.loadtxt("A.csv", delimiter=",")
    jacobian = np.diag(1 - matrix @ x) - x[:, None] * matrix
    assert x * (1 - matrix @ x) == pytest.approx(-1e-6, rel=0.01)
    leading = np.linalg.eigvals(jacobian).real.max()
    assert swept["lyapunov"][0] == pytest.approx(leading, abs=swept["lyapunov_error"][0] + 1e-8)


SUMS = {
    "x[i]*(1 - sum(j, (b/40 + s*A[i,j])*x[j]))": lambda x, a: x * (1 - (2 / 40 + 0.5 * a) @ x),
    "s*sum(j, A[i,j]*(x[j] - x[i]))": lambda x, a: 0.5 * (a @ x - a.sum(1) * x),
    "sum(j, A[j,i]*sin(x[j] - s*x[i]))": lambda x, a: (a.T * np.sin(x - 0.5 * x[:, None])).sum(1),
    "sum(j, if(j > i, A[i,j]*x[j-1]*x[i], 0)) - x[i]^2":
        lambda x, a: x * (np.triu(a, 1) @ np.r_[0, x[:-1]]) - x * x,
    "sum(j, A[i,j]^s*x[j]/(b + x[i] + sum(j, x[j])))/9 - least(j, x[j])*x[i]":
        lambda x, a: np.sqrt(a) @ x / (2 + x + x.sum()) / 9 - x.min() * x,
    "sum(j, (A[i,j] > 0.045)*x[j]) - 5*x[i]": lambda x, a: (a > 0.045) @ x - 5 * x,
}


@pytest.mark.parametrize("formula", SUMS)
@pytest.mark.parametrize("flags", [[], ["--grid.s=list(0.5)", "--solver.method=stiff"]])
def test_long_sums_of_any_form(formula, flags):
    random = np.random.default_rng(2)
    matrix, start = random.uniform(0, 0.05, (40, 40)), random.uniform(0.1, 1, 40)
    save(matrix, start)
    result = run(model(f"x[i] = {formula}", 40, "s = 0.5\nb = 2", duration=2), *flags)
    end = solved(lambda x: SUMS[formula](x, matrix), start, 2)
    assert result["x"].reshape(-1, 40)[-1] == pytest.approx(end, rel=1e-7)


def test_a_large_model_that_is_written_out():
    random = np.random.default_rng(3)
    matrix, start = random.uniform(0, 0.03, (60, 60)) + np.eye(60), random.uniform(0.1, 1, 60)
    sums = [" + ".join(f"{float(a)!r}*x{j}" for j, a in enumerate(row)) for row in matrix]
    result = run("\n".join([
        "[equations]", *(f"x{i} = x{i}*(1 - ({terms}))" for i, terms in enumerate(sums)),
        "[initial]", *(f"x{i} = {float(x)!r}" for i, x in enumerate(start)),
        "[run]\nanalysis = trajectory\nduration = 5",
    ]))
    end = solved(lambda x: x * (1 - matrix @ x), start, 5)
    assert [result[f"x{i}"][-1] for i in range(60)] == pytest.approx(end, rel=1e-8)


def test_a_stiff_chain_of_patches_decays_as_its_slowest_mode():
    result = run("""
        [indices]
        i = 1 .. 2000
        [equations]
        u[i] = 1e6*(if(i > 1, u[i-1], 0) - 2*u[i] + if(i < 2000, u[i+1], 0))
        [initial]
        u[i] = sin(pi*i/2001)
        [run]
        analysis = trajectory
        duration = 1
        [solver]
        method = stiff
        tolerance = 1e-8
        [trajectory]
        sample_every = 0.5
        """)
    decay = np.exp(-4e6 * np.sin(np.pi / 4002) ** 2)
    assert result["u"][-1] == pytest.approx(decay * np.sin(np.pi * result["i"] / 2001), rel=1e-6)


def test_mays_threshold_of_stability():
    """A random community of S species with connectance C is stable while sigma sqrt(S C) < 1."""
    result = run("""
        [indices]
        i = 1 .. 150
        j = 1 .. 150
        [equations]
        x[i] = -x[i] + s*sum(j, A[i,j]*x[j])
        [parameters]
        s = 1
        A[i,j] = (uniform(0, 1) < 0.5)*normal(0, 1)/sqrt(150*0.5)
        [initial]
        x[i] = 1
        [grid]
        seed = list(1, 2, 3, 4)
        s = list(0.85, 1.2)
        [run]
        analysis = equilibria
        """)
    assert (result["stable"] == [1, 0]).all()


@pytest.mark.parametrize("size", [20, 130])
def test_symmetric_competitors_assemble_to_their_one_closed_community(size):
    """A positive definite matrix has a single equilibrium that none can invade (MacArthur)."""
    random = np.random.default_rng(4)
    use = random.uniform(0, 1, (2 * size, size)) ** 4
    matrix = use.T @ use / size + 0.2 * np.eye(size)
    save(matrix, np.full(size, 0.1))
    exact = random.uniform(0.5, 1.5, size) * (np.arange(size) % 3 > 0)
    deficits = random.uniform(-0.3, -0.05, size) * (exact == 0)
    np.savetxt("r.csv", matrix @ exact + deficits)
    rates = {f"x[{k + 1}]": rate for k, rate in enumerate(deficits) if rate < 0}
    text = model("x[i] = x[i]*(r[i] - sum(j, A[i,j]*x[j]))", size, 'r[i] = table("r.csv")',
                 duration=1000)
    assert run(text, "--run.analysis=equilibria")["x"][0] == pytest.approx(exact, rel=1e-8)
    found = summary()
    assert rates and found["equilibria"][0]["invasion_rates"] == pytest.approx(rates, rel=1e-7)
    assert "not exhaustive" in found["notes"][0]
    trophic("plot", "result.h5", "--dpi=40")
    run(text, "--run.analysis=persistence")
    found = summary()
    assert found["persistent"] is False
    for invasion in found["invasions"]:
        assert invasion["rate"] == pytest.approx(rates.pop(invasion["invader"]), abs=1e-6)
    assert not rates
    trophic("plot", "result.h5", "--dpi=40")


def test_invaders_of_a_cycle_grow_at_their_mean_rates():
    """Under seasons the resident's mean is 1, so species k grows at the rate r[k] - 1."""
    run("""
        [model]
        forcing_period = 2*pi
        [indices]
        i = 1 .. 14
        [equations]
        x[i] = x[i]*(1 - (i - 1)/20 + 0.5*sin(t) - sum(i, x[i]))
        [initial]
        x[i] = 0.1
        [run]
        analysis = persistence
        duration = 2000
        """)
    rates = [invasion["rate"] for invasion in summary()["invasions"]]
    assert rates == pytest.approx(-np.arange(1, 14) / 20, abs=1e-6)


def test_a_random_community_passes_from_rest_to_chaos():
    """Theory puts the border at sigma = sqrt(2). In chaos, rare species bloom and fade."""
    result = run(SHIPPED / "random-community.ini", "--grid.sigma=list(0.7, 3)")
    assert list(result["regime"]) == [1, 4]
    trophic("plot", "result.h5", "--dpi=40")


def test_a_large_cycle_is_seen_to_close():
    result = run("""
        [indices]
        i = 1 .. 60
        [equations]
        x[i] = x[i]*(1 - x[i]^2 - y[i]^2) - 2*y[i] + sum(i, x[i])/60 - x[i]
        y[i] = y[i]*(1 - x[i]^2 - y[i]^2) + 2*x[i] + sum(i, y[i])/60 - y[i]
        [initial]
        x[i] = uniform(0, 1)
        y[i] = 0
        [run]
        analysis = sweep
        transient = 50
        duration = 300
        """)
    assert summary()["point"]["regime"] == "periodic"
    assert result["cycle_time"] == pytest.approx(np.pi, rel=1e-6)
    assert result["x_max"] == pytest.approx(1, rel=1e-5)


def test_the_turtles_of_crouse_and_others():
    result = run(SHIPPED / "turtles.ini")
    assert summary()["stages"]["growth_factor"] == pytest.approx(0.945, abs=5e-5)
    published = [1, 1.40, 6.00, 115.85, 568.78, 507.37, 587.67]
    assert result["reproductive_value"] == pytest.approx(published, abs=0.01)
    matrix = np.loadtxt(SHIPPED / "turtles.csv", delimiter=",", skiprows=1, usecols=range(1, 8))
    late = np.linalg.matrix_power(matrix, 400)[:, 0]
    assert result["stable_distribution"] == pytest.approx(late / late.sum())
    for i, j in zip(*matrix.nonzero()):
        nudged = matrix.copy()
        nudged[i, j] *= 1 + 1e-6
        before, after = (np.log(np.abs(np.linalg.eigvals(a)).max()) for a in (matrix, nudged))
        assert result["elasticity"][i, j] == pytest.approx((after - before) / 1e-6, abs=1e-6)
    trophic("plot", "result.h5", "--dpi=40")


def test_many_stages_in_continuous_time():
    matrix = np.diag(np.linspace(1, 2, 49), -1) - np.diag(np.linspace(1.05, 2.1, 50))
    matrix[0, 10:] = 0.3
    save(matrix, np.ones(50))
    result = run(model("x[i] = sum(j, A[i,j]*x[j])", 50, analysis="equilibria"))
    late = expm(500 * matrix)[:, 0]
    assert result["stable_distribution"] == pytest.approx(late / late.sum())
    assert summary()["stages"]["growth_rate"] == pytest.approx((matrix @ late).sum() / late.sum())


def test_the_plankton_of_huisman_and_weissing():
    half, content, supply = (
        np.loadtxt(SHIPPED / f"plankton-{name}.csv", delimiter=",")
        for name in ("half-saturation", "content", "supply")
    )

    def rates(state):
        growth = (state[5:, None] / (half + state[5:, None])).min(axis=0)
        return np.r_[state[:5] * (growth - 0.25),
                     0.25 * (supply - state[5:]) - content @ (growth * state[:5])]

    result = run(SHIPPED / "plankton.ini", "--run.duration=100")
    end = solved(rates, np.r_[0.1 + np.arange(1, 6) / 100, supply], 100)
    assert np.r_[result["N"][-1], result["R"][-1]] == pytest.approx(end, rel=1e-5)


@pytest.mark.parametrize("name, dataset, flags", [
    ("food-web.ini", "B", ["--run.duration=50"]),
    ("patches.ini", "prey", ["--run.duration=20"]),
    ("assembly.ini", "x", []),
])
def test_shipped_communities_stay_positive_and_are_drawn(name, dataset, flags):
    values = run(SHIPPED / name, *flags)[dataset]
    assert values.min() >= 0 and 0.1 < values.max() < 10
    trophic("plot", "result.h5", "--dpi=40")
