"""Sweeps against published values, closed forms and the textbook program."""

import numpy as np
import pytest
from pytest import approx

import reference
from driver import summary
from sweeps import (
    CHAOTIC, FIXED_POINT, LARGE, MIXED, NEUTRAL, PERIODIC, QUASIPERIODIC, SMALL, STABLE, sweep,
)


def test_the_two_predator_plane_agrees_with_the_textbook_program():
    result = sweep(
        "two-predator", 1000, 2000, d="linspace(0, 0.15, 16)", h="linspace(2.5, 3.5, 16)"
    )
    agrees = reference.agrees(result["lyapunov"].reshape(-1, 3), result["period"].ravel())
    assert agrees.mean() >= 0.98
    cycles = agrees & (reference.PLANE["period"] > 0)
    assert result["x_max"].ravel()[cycles] == approx(reference.PLANE["x_max"][cycles], rel=1e-3)
    assert result["x_min"].ravel()[cycles] == approx(reference.PLANE["x_min"][cycles], rel=2e-3)
    assert (result["regime"].ravel()[agrees & reference.CHAOTIC] == CHAOTIC).all()


@pytest.mark.parametrize(
    "d, h, period, swing, exponents, low, high",
    [
        (0.3, 1.4, 1, LARGE, [0, -0.098, -18.23], 1.825e-4, 0.7304),
        (0.3, 1.7, 1, SMALL, [0, -0.154, -0.154], 0.2611, 0.3560),
        (0.112839, 2.57155, 5, MIXED, [0, -0.231, -5.92], 0.00246, 0.6996),
    ],
)
@pytest.mark.parametrize("method", ["auto", "stiff", "rk4"])
def test_two_predator_cycles(d, h, period, swing, exponents, low, high, method):
    flags = [f"--solver.method={method}"] + ["--solver.step=1e-3"] * (method == "rk4")
    result = sweep("two-predator", 1000, 2000, f"--parameters.d={d}", f"--parameters.h={h}", *flags)
    assert (result["regime"], result["stability"]) == (PERIODIC, STABLE)
    assert (result["period"], result["swing"]) == (period, swing)
    assert result["lyapunov"] == approx(exponents, abs=6e-4, rel=1e-3)
    assert (result["x_min"], result["x_max"]) == approx((low, high), rel=5e-4)
    assert result["peaks"].max() == approx(high, rel=5e-4)


@pytest.mark.parametrize(
    "d, h, period, cycle, chaos",
    [
        (0.17, 2.25873, 4, ([0, -0.066, -5.30], 0.01871, 0.6586), ([0.13, 0, -3.33], 0.096, 0.556)),
        (0.0296184, 3.03025, 6, ([0, -0.101, -5.74], 9.76e-4, 0.7093),
         ([0.072, 0, -2.28], 0.135, 0.510)),
    ],
)
def test_two_predator_chaos_beside_a_cycle(d, h, period, cycle, chaos):
    result = sweep(
        "two-predator", 1000, 4000, f"--parameters.d={d}", f"--parameters.h={h}",
        y="linspace(0.05, 0.5, 6)", z="linspace(0.02, 0.3, 6)",
    )
    on_cycle, in_chaos = result["period"] == period, result["regime"] == CHAOTIC
    assert (on_cycle | in_chaos).all() and on_cycle.any() and in_chaos.any()
    for where, (exponents, low, high), slack in [(on_cycle, cycle, 6e-4), (in_chaos, chaos, 0.01)]:
        assert result["lyapunov"][where].mean(axis=0) == approx(exponents, abs=slack, rel=5e-3)
        assert np.median(result["x_min"][where]) == approx(low, rel=slack)
        assert np.median(result["x_max"][where]) == approx(high, rel=slack)


def test_food_chain_doublings_and_weak_chaos():
    result = sweep("food-chain", 20000, 200000, b1=[2, 2.2, 2.32, 2.39, 2.75, 3])
    assert list(result["regime"]) == [FIXED_POINT] + [PERIODIC] * 3 + [CHAOTIC] * 2
    assert (result["x_mean"][0], result["y_mean"][0]) == approx((0.75, 0.125), rel=1e-12)
    assert list(result["period"][1:4]) == [1, 2, 4]
    assert result["cycle_time"][1:4] == approx([57.7923, 125.911, 272.870], rel=4e-6)
    assert result["lyapunov"][4:, 0] == approx([0.0074, 0.0068], abs=5e-4)


def test_plant_herbivore_predator_map():
    eta = [1.2, 1.7, 2.25, 2.3, 2.35, 3, 3.3]
    result = sweep("plant-herbivore-predator", 10000, 400000, eta=eta)
    assert list(result["regime"]) == [
        FIXED_POINT, FIXED_POINT, QUASIPERIODIC, PERIODIC, CHAOTIC, PERIODIC, PERIODIC,
    ]
    assert list(result["period"]) == [0, 0, 0, 33, 0, 9, 11]
    assert list(result["a_survives"]) == [0, 1, 1, 1, 1, 0, 0]
    assert result["lyapunov"][4, 0] == approx(0.0405, abs=1.5e-3)
    assert result["p_mean"][:2] == approx([1 / 1.2, 1 - 1 / 3.9], rel=1e-12)
    assert result["a_mean"][1] == approx(np.log(1.7 * (1 - 1 / 3.9)), rel=1e-12)


def test_logistic_map():
    result = sweep("logistic-map", 1000, 100000, r=[1.5, 2.5, 2.7, 2.9, 3.2, 4])
    exponents = np.log([0.5, 0.5, 0.7, 0.9, (4 + 2 * 3.2 - 3.2**2) ** 0.5])
    assert result["lyapunov"][:5, 0] == approx(exponents, rel=1e-9)
    assert result["lyapunov"][5, 0] == approx(np.log(2), abs=1e-3)
    two_cycle = (4.2 + np.array([-1, 1]) * np.sqrt(0.2 * 4.2)) / 6.4
    assert np.sort(result["peaks"][4, :2]) == approx(two_cycle, rel=1e-10)


def test_logistic_periods_double_where_they_should():
    doublings = np.array([3, 3.4494897428, 3.5440903596, 3.5644072661, 3.5687594195, 3.5696916098])
    values = np.column_stack([doublings - 2e-5, doublings + 2e-5]).ravel()
    result = sweep("logistic-map", 0, 4000000, r=list(values))
    assert list(result["period"]) == [0, 2, 2, 4, 4, 8, 8, 16, 16, 32, 32, 64]


def test_lorenz():
    result = sweep("lorenz", 100, 50000)
    assert result["regime"] == CHAOTIC
    assert result["lyapunov"] == approx([0.9056, 0, -14.5723], abs=4e-3)
    assert result["dimension"] == approx(2 + 0.9056 / 14.5723, abs=5e-4)
    assert result["lyapunov"].sum() == approx(-41 / 3, rel=1e-9)


def test_the_stated_errors_cover_the_scatter_of_chaotic_estimates():
    result = sweep("lorenz", 100, 300, x="linspace(1, 9, 200)")
    assert (result["regime"] == CHAOTIC).all()
    misses = abs(result["lyapunov"] - [0.9056, 0, -14.5723])
    assert (misses <= result["lyapunov_error"]).mean() > 0.99


@pytest.mark.parametrize("duration", [100, 1000, 20000])
def test_lotka_volterra_cycles_are_neutral_and_never_chaos(duration):
    result = sweep("lotka-volterra", 0, duration, x="linspace(1.05, 6, 12)", y=[0.5, 1, 3])
    assert (result["regime"] == PERIODIC).all() and (result["stability"] == NEUTRAL).all()
    assert abs(result["lyapunov"]).max() < 1e-5
    # Volterra's law: over a cycle the means are the equilibrium.
    assert result["x_mean"] == approx(1, rel=1e-5) and result["y_mean"] == approx(0.5, rel=1e-5)


def test_euler_map_leaves_the_equilibrium_that_its_flow_keeps():
    result = sweep("leslie-holling-euler", 2000, 100000, step=[0.299, 0.33, 0.45, 0.46])
    assert list(result["regime"]) == [FIXED_POINT, QUASIPERIODIC, CHAOTIC, CHAOTIC]
    assert (result["x_min"][1], result["x_max"][1]) == approx((0.7999, 1.2414), abs=1e-4)
    assert result["lyapunov"][2:, 0] == approx([0.05, 0.10], abs=0.01)


def test_hopf_normal_form_on_both_sides_of_its_bifurcation():
    m = np.array([-0.5, -0.01, 0.003, 0.04, 1])
    result = sweep("normal-form-hopf", 0, 20000, m=list(m))
    assert list(result["regime"]) == [FIXED_POINT] * 2 + [PERIODIC] * 3
    assert result["lyapunov"][:, 1] == approx(np.where(m < 0, m, -2 * m), rel=1e-3)
    assert result["x_max"][2:] == approx(np.sqrt(m[2:]), rel=1e-5)
    assert result["cycle_time"][2:] == approx(2 * np.pi, rel=1e-6)
    assert summary()["regimes"]["periodic"] == 3
