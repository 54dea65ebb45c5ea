"""Phase planes against closed forms and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from arguments import answer, flow, refusal, travels
from driver import INPUTS, datasets

PLANES = INPUTS / "phase-planes"


def curves(found, kind):
    data = datasets()
    columns = np.array([data[name] for name in found["columns"]])
    listed = [curve for curve in found["curves"] if curve["kind"] == kind]
    return [columns[:, curve["first"]:curve["first"] + curve["count"]] for curve in listed]


def test_the_triangle_traps_a_cycle():
    found = answer(PLANES / "trapping-triangle.ini")
    assert found["region"]["trapping"] and found["region"]["poincare_bendixson"]["cycle"]
    assert found["region"]["largest_outward_flux"] == approx(0, abs=1e-12)
    assert [e["type"] for e in found["equilibria"]] == ["saddle", "saddle", "unstable focus"]
    assert "not proofs" in found["notes"][-1]

    def rates(_, u):
        eaten = 5 * u[0] * u[1] / (1 + 10 * u[0])
        return u[0] * (1 - u[0]) - eaten, eaten - 0.4 * u[1]

    turns = solve_ivp(
        rates, (0, 1200), [0.8, 0.2], "DOP853", events=lambda _, u: u[0] - 0.4, rtol=1e-10, atol=0
    )
    (cycle,) = found["cycles"]
    assert cycle["stable"]
    assert cycle["time"] == approx(turns.t_events[0][-1] - turns.t_events[0][-3], rel=1e-6)
    extremes = [cycle["minimum"]["y"], cycle["maximum"]["y"]]
    assert extremes == approx(sorted(turns.y_events[0][-2:, 1]), rel=1e-6)


def test_the_disc_leaks_at_its_corner_and_on_top():
    found = answer(PLANES / "leaking-disc.ini")
    region = found["region"]
    assert not region["trapping"] and not region["poincare_bendixson"]["cycle"]
    assert region["largest_outward_flux"] == approx(0.00838, abs=5e-6)
    assert region["at"] == approx({"x": 0.98788, "y": 0}, abs=5e-6)
    boundary = np.hstack(curves(found, "boundary"))
    assert boundary[4][boundary[1] > 1].max() == approx(0.00422, abs=1e-5)
    assert not answer(PLANES / "upper-pair-disc.ini")["region"]["trapping"]


def test_the_annulus_traps():
    found = answer(PLANES / "annulus.ini")
    assert found["region"]["trapping"] and found["region"]["poincare_bendixson"]["cycle"]
    # On a circle, r' = r - r^3 (1 + s^2/2 - s^4), where s is the angle's sine.
    assert found["region"]["largest_outward_flux"] == approx(0.9**3 * 17 / 16 - 0.9)
    assert len(found["cycles"]) == 1


@pytest.mark.parametrize("m", [-0.1, -0.24999])
def test_a_stable_and_an_unstable_cycle(m):
    cycles = answer(PLANES / "two-cycles.ini", f"--parameters.m={m}")["cycles"]
    assert [cycle["stable"] for cycle in cycles] == [True, False]
    for cycle, sign in zip(cycles, (1, -1)):
        square = (1 + sign * np.sqrt(1 + 4 * m)) / 2
        assert cycle["maximum"]["x"] == approx(np.sqrt(square))
        assert cycle["time"] == approx(2 * np.pi)
        assert np.log(cycle["multiplier"]) == approx(4 * np.pi * square * (1 - 2 * square), 1e-4)


def test_a_cycle_that_passes_close_to_two_saddles():
    text = flow(
        "phase-plane",
        "x' = 0.8*x*(1 - x/15) - 2.5*x*y/(x + 1);y' = y*(1.25*x/(x + 1) - 0.4)",
        "x = 1;y = 1",
        "x = 0 .. 16;y = 0 .. 8",
    )
    (cycle,) = answer(text)["cycles"]
    assert (cycle["time"], cycle["maximum"]["y"]) == approx((83.5827, 6.74146), rel=2e-6)


def test_neutral_orbits_are_no_limit_cycles():
    found = answer(PLANES / "lotka-volterra.ini")
    assert found["cycles"] == [] and "neutral" in found["notes"][0]


def test_nullclines_separatrices_and_bendixson():
    text = flow("phase-plane", "x' = y;y' = x - x^3 - y/2", "x = 1;y = 1", "x = -2..2;y = -2..2")
    found = answer(text)
    assert found["bendixson"] == {"least": -0.5, "greatest": -0.5, "excludes_cycles": True}
    x, y = curves(found, "nullcline")[1][:2]
    assert y == approx(2 * (x - x**3), abs=1e-12)
    ends = sorted(curve[0, -1] for curve in curves(found, "unstable_separatrix"))
    assert ends == approx([-1, 1], abs=1e-4)


@pytest.mark.parametrize(
    "equations, region, cause",
    [
        ("x' = -x;y' = -y", "x >= 0 and y >= 0 and x + y <= 1", "equilibrium"),
        ("x' = -x;y' = -y", "x^2 + y^2 <= 1e-8", "equilibrium"),
        (
            "x' = x*(1 - x)*(1 - 2*y + (x - 0.5)/4);y' = y*(1 - y)*(2*x - 1)",
            "0 <= x <= 1 and 0 <= y <= 1",
            "loop",
        ),
    ],
)
def test_a_trap_need_not_hold_a_cycle(equations, region, cause):
    text = flow("phase-plane", equations, "x = 0.3;y = 0.3", "x = 0..1.5;y = 0..1.5")
    found = answer(text, f"--phase-plane.region={region}")
    theorem = found["region"]["poincare_bendixson"]
    assert found["region"]["trapping"] and not theorem["cycle"] and cause in theorem["reason"]
    assert found["cycles"] == []


def test_one_variable_with_the_other_held():
    found = answer(PLANES / "holling-2.ini")
    ((x, rate),), ((_, response),) = curves(found, "rate"), curves(found, "function")
    assert response == approx(x / (1 + x)) and rate == approx(x * (1 - x / 3) - response / 2)
    assert [e["state"]["x"] for e in found["equilibria"]] == approx([0, 1 + np.sqrt(2.5)])


@pytest.mark.parametrize(
    "flag, cause",
    [
        ("region=x > 1 and x < 0", "empty"),
        ("region=x >= 0 and x <= 0 and 0 < y < 1", "empty"),
        ("region=x >= 0 and y >= 0", "unbounded"),
        ("region=0 < x < 0.01 and y > 0", "unbounded"),
        ("region=x^2 + y^2 > 1", "unbounded"),
        ("region=x > 0 or y > 0", "joined by 'and'"),
        ("variables=x, x", "twice"),
    ],
)
def test_bad_input(flag, cause):
    assert cause in refusal(PLANES / "annulus.ini", f"--phase-plane.{flag}")


def test_the_file():
    rows = travels(PLANES / "trapping-triangle.ini")
    assert {"nullcline", "stable_cycle", "boundary"} <= {row["kind"] for row in rows}
