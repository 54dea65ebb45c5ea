"""[outputs] in every analysis that can use them, against closed forms and SciPy."""

import csv
import io

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from driver import assert_same_bits, run, summary, trophic

# Its cycle is the circle of radius sqrt(m), at an angular speed of 1.
CIRCLE = """
    [equations]
    x = m*x - y - x*(x^2 + y^2)
    y = x + m*y - y*(x^2 + y^2)
    [parameters]
    m = 4
    [initial]
    x = 1
    y = 0
    [outputs]
    product = x*y + m
    above = x > 1
    kinked = abs(x)
    [run]
    analysis = sweep
    transient = 20
    duration = 200
    """
EPIDEMIC = """
    [equations]
    S = mu - b*S*I - mu*S
    I = b*S*I - (g + mu)*I
    [parameters]
    mu = 0.1
    b = 2
    g = 0.4
    [initial]
    S = 0.9
    I = 0.01
    [outputs]
    incidence = b*S*I
    R0 = b/(g + mu)
    [box]
    S = 0 .. 2
    I = 0 .. 2
    [run]
    analysis = sweep
    duration = 2000
    """


def measures(result, name):
    return [result[f"{name}_{which}"] for which in ("min", "max", "mean")]


@pytest.mark.parametrize("method", ["auto", "stiff", "rk4"])
def test_on_a_cycle(method):
    step = ["--solver.step=0.005"] * (method == "rk4")
    result = run(CIRCLE, "--sweep.observe=product", f"--solver.method={method}", *step)
    assert measures(result, "product") == pytest.approx([2, 6, 4], rel=1e-6)
    assert result["period"] == 2 and result["peaks"] == pytest.approx(6, rel=1e-6)
    # Fixed steps have no estimate of their error, so they resolve a jump only to a step.
    close = 1e-3 if method == "rk4" else 1e-6
    assert measures(result, "above") == pytest.approx([0, 1, 1 / 3], abs=close)
    assert measures(result, "kinked") == pytest.approx([0, 2, 4 / np.pi], abs=10 * close)


def test_at_rest_over_a_grid_on_any_ranks():
    result = run(EPIDEMIC, "--grid.b=list(0.25, 1, 2, 5)")
    assert result["R0_mean"] == pytest.approx(result["b"] / 0.5)
    endemic = 0.1 * np.maximum(1 - 0.5 / result["b"], 0)
    for values in measures(result, "incidence"):
        assert values == pytest.approx(endemic, abs=1e-12)
    assert_same_bits(result, run(EPIDEMIC, "--grid.b=list(0.25, 1, 2, 5)", ranks=2))
    assert "incidence_mean" in trophic("export", "result.h5").stdout.splitlines()[0]


def test_in_chaos_they_belong_to_the_same_orbit_as_the_variables():
    result = run("""
        [model]
        file = MODELS/lorenz.ini
        [outputs]
        height = z
        sum = x + 2*y
        product = x*y
        [run]
        analysis = sweep
        transient = 20
        duration = 500
        """)
    assert measures(result, "height") == pytest.approx(measures(result, "z"), rel=1e-7)
    assert result["sum_mean"] == pytest.approx(result["x_mean"] + 2 * result["y_mean"], abs=1e-6)
    # z' = x y - (8/3) z, and z changes by less than 50 in all.
    assert result["product_mean"] == pytest.approx(8 / 3 * result["z_mean"], abs=50 / 500)


def test_in_a_map():
    result = run("""
        [model]
        file = MODELS/logistic-map.ini
        [outputs]
        slope = ln(abs(r*(1 - 2*x)))
        twice = 2*x
        [grid]
        r = list(2.5, 3.2, 3.9)
        [sweep]
        observe = twice
        [run]
        analysis = sweep
        transient = 1000
        duration = 100000
        """)
    assert result["slope_mean"][:2] == pytest.approx([-np.log(2), np.log(4 + 6.4 - 3.2**2) / 2])
    assert result["slope_mean"][2] == pytest.approx(result["lyapunov"][2, 0], abs=1e-3)
    assert result["twice_max"] == pytest.approx(2 * result["x_max"])
    cycle = (4.2 + np.array([-1, 1]) * np.sqrt(0.2 * 4.2)) / 3.2
    assert np.sort(result["peaks"][1, :2]) == pytest.approx(cycle)


def test_a_seasonal_incidence_against_scipy():
    result = run(
        EPIDEMIC.replace("b*S*I", "b*(1 + 0.3*cos(t))*S*I"), "--model.forcing_period=2*pi",
        "--outputs.clock=t",
    )

    def incidence(t, u):
        return 2 * (1 + 0.3 * np.cos(t)) * u[0] * u[1]

    end = 200 * np.pi
    orbit = solve_ivp(
        lambda t, u: [0.1 - incidence(t, u) - 0.1 * u[0], incidence(t, u) - 0.5 * u[1]],
        (0, end + 1), [0.9, 0.01], "DOP853", rtol=1e-11, atol=1e-14, dense_output=True,
    ).sol
    times = np.linspace(end - 2 * np.pi, end, 400, endpoint=False)
    values = incidence(times, orbit(times))
    top = times[values.argmax()]
    peak = minimize_scalar(lambda t: -incidence(t, orbit(t)), bracket=(top - 0.1, top, top + 0.1))
    assert result["incidence_mean"] == pytest.approx(values.mean(), rel=1e-6)
    assert result["incidence_max"] == pytest.approx(-peak.fun, rel=1e-6)
    assert "clock_mean" not in result
    assert any("leaves out the output 'clock'" in note for note in summary()["notes"])


def test_across_events_and_deep_crashes():
    result = run("""
        [equations]
        x = -500*x
        [initial]
        x = 1
        [events]
        refill = every(1): x = x*exp(500)
        [outputs]
        depth = ln(x)
        [run]
        analysis = sweep
        duration = 20
        [solver]
        tolerance = 1e-10
        """)
    assert measures(result, "depth") == pytest.approx([-500, 0, -250], abs=1e-3)


def test_equilibria_with_their_jacobians_and_eigenvectors():
    result = run(EPIDEMIC, "--run.analysis=equilibria")
    endemic = summary()["equilibria"][1]
    assert endemic["outputs"] == pytest.approx({"incidence": 0.075, "R0": 4})
    assert result["incidence"] == pytest.approx([0, 0.075])
    jacobian = np.array([[-0.4, -0.5], [0.3, 0]])
    assert np.array(endemic["jacobian"]) == pytest.approx(jacobian)
    assert result["jacobian"][1] == pytest.approx(jacobian)
    for found in summary()["equilibria"]:
        values, vectors = (
            np.array(found[key]) @ [1, 1j] for key in ("eigenvalues", "eigenvectors")
        )
        assert vectors @ np.transpose(found["jacobian"]) == pytest.approx(values[:, None] * vectors)
        assert np.linalg.norm(vectors, axis=1) == pytest.approx(1)
    regions = run(EPIDEMIC, "--run.analysis=equilibria", "--grid.b=list(0.25, 2)")
    assert regions["incidence"] == pytest.approx([0, 0.075])


def test_along_branches_with_their_eigenvalues():
    result = run(CIRCLE, "--run.analysis=continuation", "--continuation.parameter=m",
                 "--continuation.range=-1 .. 4", "--continuation.cycles=true")
    m, cycles = result["m"], np.isfinite(result["cycle_time"])
    assert cycles.sum() > 10
    assert result["product_max"] == pytest.approx(np.where(cycles, 1.5 * m, m), abs=1e-6)
    assert result["product_min"] == pytest.approx(np.where(cycles, 0.5 * m, m), abs=1e-6)
    rows = list(csv.DictReader(io.StringIO(trophic("export", "result.h5").stdout)))
    for row in (row for row in rows if row["kind"] == "equilibria"):
        assert float(row["eigenvalue_1_real"]) == pytest.approx(float(row["m"]), abs=1e-12)
        assert float(row["eigenvalue_2_imaginary"]) == pytest.approx(-1)
    trophic("plot", "result.h5", "--panels=all", "--variables=product", "--dpi=40")


def test_on_the_attractors_of_basins():
    run(CIRCLE, "--run.analysis=basins", "--grid.x=linspace(0.5, 3, 4)", ranks=2)
    (cycle,) = summary()["attractors"]
    assert cycle["outputs"]["product"] == pytest.approx({"minimum": 2, "maximum": 6, "mean": 4})


def test_in_the_snapshots_of_a_lattice():
    lattice = """
        [model]
        kind = map
        [equations]
        u = 2*u
        [initial]
        u = 1 + row
        [outputs]
        weighted = u*column + t
        [run]
        analysis = lattice
        duration = 3
        [lattice]
        rows = 4
        columns = 300
        stages = react
        """
    result = run(lattice, ranks=2)
    assert (result["weighted"][-1] == 8 * np.outer(1 + np.arange(4), np.arange(300)) + 3).all()
    assert_same_bits(result, run(lattice))
