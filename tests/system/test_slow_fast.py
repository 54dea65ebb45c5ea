"""Singular orbits against closed forms, published values and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from arguments import answer, flow, refusal, travels
from driver import INPUTS

LIMITS = INPUTS / "slow-fast"


@pytest.mark.parametrize(
    "name, slow, fold, low",
    [
        ("lower-pair", "y", [0.4375, 0.50625], 0.0523201),
        ("upper-pair", "z", [0.25, 11.25], 8.846211),
    ],
)
def test_simulations_approach_the_delayed_exit(name, slow, fold, low):
    gaps = []
    for eps in 0.1, 0.01, 0.001:
        found = answer(LIMITS / f"{name}.ini", f"--parameters.eps={eps}")
        gaps.append(abs(found["simulated"]["minimum"][slow] - low))
    assert gaps[0] > 3 * gaps[1] > 9 * gaps[2] and gaps[2] < 0.02 * low
    orbit = found["singular_orbit"]
    assert orbit["kind"] == "cycle" and found["separation"]
    assert (orbit["minimum"][slow], orbit["maximum"][slow]) == approx((low, fold[1]))
    assert orbit["delayed_exits"][0]["exit"][slow] == approx(low)
    assert list(found["folds"][0]["state"].values()) == approx(fold)


def test_van_der_pol():
    found = answer(LIMITS / "van-der-pol.ini")
    orbit = found["singular_orbit"]
    assert orbit["kind"] == "cycle" and orbit["delayed_exits"] == found["crossings"] == []
    assert orbit["maximum"] == approx({"x": 2, "y": 2 / 3})
    assert orbit["time"] == approx(3 - 2 * np.log(2))


def test_an_invariant_line_away_from_zero():
    """The lower pair, with its prey counted down from 3 and its equations the other way round."""
    text = flow(
        "slow-fast",
        "y' = y*(5*(3 - u)/(25 - 8*u) - 0.4);u' = 50*(u - 3)*(u - 2 - 5*y/(25 - 8*u))",
        "u = 2.2;y = 0.2",
        "u = 1.9 .. 3.05;y = 0 .. 0.6",
        "[slow-fast];fast = u;slow = y",
    )
    assert answer(text)["singular_orbit"]["minimum"]["y"] == approx(0.0523201)


def test_prey_with_an_allee_effect_never_comes_back():
    equations = "x' = 100*x*((1 - x)*(x - 0.2) - y);y' = y*(x - 0.3)"
    scales = "[slow-fast];fast = x;slow = y"
    found = answer(flow("slow-fast", equations, "x = 0.9;y = 0.05", "x = 0..1;y = 0..0.3", scales))
    assert found["singular_orbit"]["maximum"] == {"x": 0, "y": 0} and not found["separation"]


@pytest.mark.parametrize(
    "name, kind, highest, folds",
    [
        ("extinction", "equilibrium", {"x": 2 / 15, "z": 0}, [0.21472]),
        ("equilibrium", "equilibrium", {"x": 0.54031, "y": 0.8, "z": 0.21047}, [0.21472]),
        ("cycle", "cycle", {"x": 1, "z": 0.21472}, [0.21472]),
        ("bursting", "bursting", {"y": 0.65**2, "z": 0.12320}, [0.12320, 0.07235]),
    ],
)
def test_three_scales(name, kind, highest, folds):
    found = answer(LIMITS / f"chain-{name}.ini")
    orbit = found["singular_orbit"]
    assert orbit["kind"] == kind and found["separation"] == (kind != "equilibrium")
    assert {key: orbit["maximum"][key] for key in highest} == approx(highest, abs=5e-6)
    assert [fold["state"]["z"] for fold in found["folds"]] == approx(folds, abs=5e-6)


def test_a_permanent_fast_cycle_is_where_the_mean_growth_is_zero():
    b1, d1, b2, d2 = 0.15, 0.35, 0.71, 0.165
    top = (1 + b1) ** 2 / 4

    def growth_in_a_lap(z):
        def pace(x, y):
            return y * (x / (b1 + x) - d1 - z / (b2 + y))

        def gain(y):
            x = (1 - b1) / 2 + np.sqrt(top - y)
            return (y / (b2 + y) - d2) * (1 / pace(x, y) - 1 / pace(0, y))

        low = brentq(lambda s: quad(lambda y: (1 - y / b1) / pace(0, y), s, top)[0], 1e-3, b1)
        return quad(gain, low, top)[0]

    orbit = answer(LIMITS / "chain-fast-cycle.ini")["singular_orbit"]
    assert orbit["kind"] == "fast_cycle"
    assert orbit["maximum"]["z"] == approx(brentq(growth_in_a_lap, 0.1, 0.3), rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_closed_form_conditions_in_cases_1_and_2(seed):
    random = np.random.default_rng(seed)
    while True:
        b1, d1, b2, d2 = random.uniform([0.4, 0.05, 0.05, 0.1], [2, 0.45, 1.2, 0.8])
        rest = b1 * d1 / (1 - d1)
        gamma = b2 * d2 / (1 - d2)
        if (1 - b1) / 2 < rest < 0.9 and gamma < (1 - rest) * (b1 + rest):
            break
    x = np.linspace(rest, 1, 100001)
    y = (1 - x) * (b1 + x)
    z = (x / (b1 + x) - d1) * (b2 + y)
    folds = b1 * b2 / (b1 + 1) ** 2 < 1 - d1 - b1 * d1
    flags = [f"--parameters.{k}={v}" for k, v in dict(b1=b1, d1=d1, b2=b2, d2=d2).items()]
    flags += ["--run.duration=0.01", "--initial.z=0.001", "--box.y=0..2.3", "--box.z=0..1"]
    orbit = answer(LIMITS / "chain-cycle.ini", *flags)["singular_orbit"]
    if folds and gamma < y[z.argmax()]:
        assert orbit["kind"] == "cycle" and orbit["maximum"]["z"] == approx(z.max())
    else:
        assert orbit["kind"] == "equilibrium" and orbit["maximum"]["y"] == approx(gamma)


def test_an_orbit_does_not_rest_at_the_fold_where_its_fast_cycles_die():
    """The top predator rests only where y = b2 d2 / (1 - d2), and at the fold it still grows."""
    found = answer(INPUTS / "studies" / "dornelles" / "case-3-rest.ini", "--initial.z=0.25")
    assert found["singular_orbit"]["maximum"]["y"] == approx(1.8 * 0.09 / 0.91)


def test_bad_input():
    chain = INPUTS / "models" / "food-chain-three-scales.ini"
    flags = "--run.analysis=slow-fast", "--slow-fast.fast=x"
    assert "'y' is missing" in refusal(chain, *flags, "--slow-fast.slow=z")
    assert "two time scales" in refusal(chain, *flags, "--slow-fast.slow=x")
    assert "one variable" in refusal(chain, *flags, "--slow-fast.slow=y, z")
    neutral = INPUTS / "models" / "lotka-volterra.ini"
    assert "without bound" in refusal(neutral, *flags, "--slow-fast.slow=y")


def test_the_file():
    rows = travels(LIMITS / "chain-cycle.ini")
    assert {"attracting", "drift", "jump", "simulated"} <= {row["kind"] for row in rows}
