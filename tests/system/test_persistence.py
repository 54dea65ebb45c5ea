"""Invasion rates against closed forms, published values and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from arguments import answer, flow, refusal, travels
from driver import INPUTS, datasets

CASES = INPUTS / "persistence"


def invasion(found, residents, invader):
    (only,) = [
        each
        for each in found["invasions"]
        if (each["resident"], each["invader"]) == (residents.split(), invader)
    ]
    return only


@pytest.mark.parametrize("d2, rate", [(0.9, -0.04754), (0.8, 0.05246), (0.5, 0.35246)])
def test_at_an_equilibrium(d2, rate):
    found = answer(CASES / "three-scales.ini", f"--parameters.d2={d2}")
    assert invasion(found, "x y", "z")["rate"] == approx(rate, abs=5e-6)
    assert found["persistent"] is (rate > 0)


@pytest.mark.parametrize(
    "values, low, high",
    [((0.3, 0.4, 0.1, 0.2), 0.1, 0.8), ((0.15, 0.35, 0.71, 0.165), 0.002, 0.004)],
)
def test_on_a_relaxation_cycle(values, low, high):
    flags = [f"--parameters.{k}={v}" for k, v in zip(("b1", "d1", "b2", "d2"), values)]
    found = answer(CASES / "three-scales.ini", *flags)
    assert low < invasion(found, "x y", "z")["rate"] < high and found["persistent"]


def test_on_a_cycle():
    def rates(_, u):
        eaten = 5 * u[0] * u[1] / (1 + 3 * u[0])
        return u[0] * (1 - u[0]) - eaten, eaten - 0.4 * u[1], 0.1 * u[1] / (1 + 2 * u[1]) - 0.01

    laps = solve_ivp(
        rates, (0, 500), [0.8, 0.2, 1], "DOP853", events=lambda _, u: u[0] - 0.3, rtol=1e-10, atol=0
    )
    times, sums = laps.t_events[0], laps.y_events[0][:, 2]
    found = answer(CASES / "food-chain.ini", "--parameters.b1=3")
    expected = (sums[-1] - sums[-3]) / (times[-1] - times[-3])
    assert invasion(found, "x y", "z")["rate"] == approx(expected, rel=1e-5)
    assert found["persistent"] is True


@pytest.mark.parametrize("r, regime", [(1.5, "fixed_point"), (2.3, "periodic"), (3, "chaotic")])
def test_a_ricker_resident_has_the_mean_1_on_any_attractor(r, regime):
    equations = f"x = x*exp({r}*(1 - x - y/2));y = y*exp(0.7 - 0.4*x - y)"
    found = answer(flow("persistence", equations, "x = 0.3;y = 0.2", "", "[model];kind = map"))
    entry = invasion(found, "x", "y")
    assert found["communities"][entry["community"]]["regime"] == regime
    assert entry["rate"] == approx(0.3, abs=1e-3 if regime == "chaotic" else 1e-8)
    assert found["persistent"] is True


def test_a_chaotic_flow_is_one_community():
    equations = (
        "x' = x*(1 - x - 5*y/(1 + 3*x));y' = y*(5*x/(1 + 3*x) - 0.1*z/(1 + 2*y) - 0.4);"
        "z' = z*(0.1*y/(1 + 2*y) - 0.01 - w);w' = w*(0.02*z - 0.1)"
    )
    found = answer(flow("persistence", equations, "x = 0.8;y = 0.2;z = 9;w = 0.001", ""))
    entry = invasion(found, "x y z", "w")
    community = found["communities"][entry["community"]]
    assert community["regime"] == "chaotic"
    assert entry["rate"] == approx(0.02 * community["mean"]["z"] - 0.1, abs=0.005)


def test_a_map_in_which_a_predator_has_no_offspring_without_prey():
    found = answer(CASES / "plant.ini", "--parameters.eta=1.5")
    assert invasion(found, "p h", "a")["rate"] == approx(np.log(2 * 1.95 * (1 - 1 / 1.5)))
    assert invasion(found, "p", "a")["rate"] < -1e300 and found["persistent"] is True


def test_seasons():
    equations = "x' = x*(1 + 3*sin(t) - x - y/2);y' = y*(0.8 + cos(t) - 0.3*x - y)"
    text = flow("persistence", equations, "x = 1;y = 1", "", "[model];forcing_period = 2*pi")
    found = answer(text)
    assert [each["rate"] for each in found["invasions"]] == approx([1, 0.8, 0.5, 0.6])


def test_a_ring_is_undecided():
    found = answer(CASES / "competition-ring.ini")
    assert found["persistent"] is None and sorted(found["ring"]) == [["u1"], ["u2"], ["u3"]]
    assert invasion(found, "u1", "u3")["rate"] == approx(0.2)


def test_a_resource_is_no_species():
    text = flow("persistence", "s' = 2 - s - s*n;n' = n*(s - 1)", "s = 1;n = 1", "")
    assert "absence of s is not invariant" in refusal(text)
    found = answer(text, "--persistence.species=n")
    assert invasion(found, "", "n")["rate"] == approx(1) and found["persistent"] is True


def test_unbounded_prey_decides_nothing():
    found = answer(INPUTS / "models" / "lotka-volterra.ini", "--run.analysis=persistence")
    assert found["persistent"] is None and "diverges" in found["reason"]


def test_the_region_of_two_competitors(tmp_path):
    equations = "x' = x*(1 - x - a*y);y' = y*(1 - y - b*x)"
    grid = "[parameters];a = 1;b = 1;[grid];a = linspace(0, 2, 9);b = linspace(0.1, 1.9, 8)"
    source = tmp_path / "region.ini"
    source.write_text(flow("persistence", equations, "x = 0.3;y = 0.2", "x = 0..2;y = 0..2", grid))
    assert len(travels(source)) == 72
    result = datasets()
    a, b = np.meshgrid(result["a"], result["b"], indexing="ij")
    assert (result["persistent"] == np.where((a > 1) | (b > 1), 0, np.where(a == 1, -1, 1))).all()
    assert result["margin"] == approx(1 - np.maximum(a, b), abs=1e-9)
    assert result["x_invasion"] == approx(1 - a, abs=1e-9)


def test_the_file():
    rows = travels(CASES / "food-chain.ini")
    assert (rows[-1]["resident"], rows[-1]["invader"]) == ("x y", "z")
