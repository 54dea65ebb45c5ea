"""Sweeps in which each point starts where the one before ended."""

import numpy as np
from matplotlib.image import imread
from pytest import approx

from driver import run, summary, trophic
from sweeps import FIXED_POINT, PERIODIC, sweep

BOTH = "--sweep.direction=both"


def test_two_predator_hysteresis():
    result = sweep(
        "two-predator", 1000, 2000, "--parameters.d=0.0296184", "--sweep.follow=h", BOTH,
        h="linspace(3, 3.1, 101)",
    )
    assert result["h"][55] == approx(3.055)
    assert list(result["period"][:, 55]) == [6, 1]
    assert any(low <= 3.055 <= high for low, high in summary()["hysteresis"]["intervals"])
    trophic("plot", "result.h5")
    assert imread("result.png").std() > 0.03


def test_the_two_ways_differ_exactly_between_the_folds():
    text = """
        [equations]
        x = m + 3*x - x^3
        [parameters]
        m = 0
        [initial]
        x = 0.3
        [run]
        analysis = sweep
        duration = 200
        [sweep]
        follow = m
        direction = both
        """
    for ends in ["-3.05, 3.05", "3.05, -3.05"]:
        result = run(text, f"--grid.m=linspace({ends}, 62)")
        up, down = result["x_mean"]
        assert ((up > 0) == (result["m"] > 2)).all() and ((down > 0) == (result["m"] > -2)).all()
        assert summary()["hysteresis"] == {"points": 40, "intervals": [approx([-1.95, 1.95])]}


def test_a_species_that_died_out_comes_back():
    result = sweep(
        "plant-herbivore-predator", 2000, 4000, "--sweep.follow=eta", eta="linspace(0.55, 1.65, 12)"
    )
    assert ((result["h_survives"] == 1) == (result["eta"] > 1)).all()
    assert ((result["a_survives"] == 1) == (result["eta"] > 1.3448276)).all()


def test_an_equilibrium_that_lost_its_stability_lets_go():
    result = sweep("normal-form-hopf", 0, 2000, "--sweep.follow=m", m="linspace(-0.45, 0.45, 10)")
    assert list(result["regime"]) == [FIXED_POINT] * 5 + [PERIODIC] * 5
    assert result["x_max"][5:] == approx(np.sqrt(result["m"][5:]), rel=1e-5)


def test_a_forced_orbit_is_handed_over_in_phase():
    """With x = u + 5 sin t, u' = k u - u^3 keeps its sign unless a jump in phase throws it over."""
    result = run(
        """
        [model]
        forcing_period = 2*pi
        [define]
        u = x - 5*sin(t)
        [equations]
        x = k*u - u^3 + 5*cos(t)
        [parameters]
        k = 1
        [initial]
        x = 0.5
        [run]
        analysis = sweep
        duration = 300
        [grid]
        x = list(-0.5, 0.5)
        k = linspace(0.5, 2, 25)
        [sweep]
        follow = k
        """
    )
    assert result["x_mean"] == approx(np.outer([-1, 1], np.sqrt(result["k"])), rel=1e-5)


def test_a_followed_plane_is_its_lines():
    flags = ["--sweep.follow=eta", BOTH, "--sweep.peaks=0"]
    eta = "linspace(2, 3.3, 14)"
    plane = sweep("plant-herbivore-predator", 500, 500, *flags, eta=eta, beta=[1.8, 2, 2.2])
    trophic("plot", "result.h5")
    line = sweep("plant-herbivore-predator", 500, 500, *flags, beta=[2], eta=eta)
    assert plane["p_mean"][:, :, 1] == approx(line["p_mean"][:, 0], rel=1e-12)
