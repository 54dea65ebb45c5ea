"""Cycles and their bifurcations."""

from math import pi, sqrt

import numpy as np
import pytest
from diagrams import along, branches, close, places, points, reasons, shipped, solved, types
from driver import datasets
from scipy.integrate import solve_ivp

RADIUS = "(x^2 + y^2)"
SQUARE = "x = -2..2; y = -2..2"


def at_end(diagram, parameter, value):
    """The datasets at the one stable cycle that has this value of the parameter."""
    data = datasets()
    chosen = (data[parameter] == value) & (data["stable"] == 1) & np.isfinite(data["cycle_time"])
    (point,) = np.flatnonzero(chosen)
    assert not diagram["notes"]
    return {name: values[point] for name, values in data.items() if len(values) == len(chosen)}


def test_the_logistic_cascade():
    diagram = shipped("logistic-cascade")
    doublings = [3, 3.4494897428, 3.5440903596, 3.5644072661, 3.5687594195, 3.5696916098,
                 3.5698912594, 3.5699340184]
    close(places(diagram, "period_doubling"), doublings, 6e-11)
    ratios = [4.751446, 4.656251, 4.668242, 4.668739, 4.669132, 4.669183]
    close(diagram["feigenbaum_ratios"], ratios, 5e-7)
    close(diagram["accumulation_point"], 3.5699456719, 1e-9)
    # Kuznetsov's f''^2/4 + f'''/6, with the sign that makes a supercritical point negative.
    close(points(diagram, "period_doubling")[0]["first_lyapunov"], -9)
    two = along(branches(diagram, "cycles")[0], datasets())
    r = two["r"]
    close(two["x_max"], (r + 1 + np.sqrt((r - 3) * (r + 1))) / (2 * r))
    close(two["eigenvalue_real"][:, 0], 4 + 2 * r - r**2)


def test_the_food_chains_cascade():
    diagram = shipped("food-chain-cascade")
    close(diagram["cascades"][0]["doublings"], [2.29088, 2.37800, 2.39080], 5e-6)
    doublings = points(diagram, "period_doubling")
    own = [p["parameters"]["b1"] for p in doublings if p["branch"] == doublings[0]["branch"]]
    close(own[-1], 2.52357, 5e-6)
    assert np.nanmax(np.abs(datasets()["trivial_multiplier"] - 1)) < 1e-5


@pytest.mark.parametrize("b1, time, digits", [(2.2, 57.7923, 4), (2.32, 125.911, 3),
                                              (2.39, 272.870, 3)])
def test_the_food_chains_cycle_times(b1, time, digits):
    diagram = shipped("food-chain-cascade", f"--continuation.range=2..{b1}")
    close(at_end(diagram, "b1", b1)["cycle_time"], time, 0.5 * 10**-digits)


def test_a_cascade_is_found_from_a_simulated_orbit():
    flags = "--continuation.range=2.2..2.4", "--parameters.b1=2.32", "--continuation.cycles=true"
    diagram = shipped("food-chain-cascade", *flags)
    assert len(branches(diagram, "cycles")) == 3
    close(diagram["cascades"][0]["doublings"], [2.29088, 2.37800, 2.39080], 5e-6)


@pytest.mark.parametrize(
    "h, least, greatest, exponents",
    [(1.4, 1.825e-4, 0.7304, [-0.098, -18.23]), (1.7, 0.2611, 0.3560, [-0.154, -0.154])],
)
def test_two_predators_through_the_canard_to_outbreaks(h, least, greatest, exponents):
    flags = f"--continuation.range={h}..2.2", "--parameters.h=3"
    diagram = shipped("two-predator", *flags)
    assert [reasons(branch) for branch in branches(diagram, "cycles")] == [["range", "equilibrium"]]
    cycle = at_end(diagram, "h", h)
    np.testing.assert_allclose([cycle["x_min"], cycle["x_max"]], [least, greatest], rtol=3e-4)
    moduli = np.hypot(cycle["eigenvalue_real"], cycle["eigenvalue_imaginary"])[:2]
    np.testing.assert_allclose(np.log(moduli) / cycle["cycle_time"], exponents, 3e-4, 5e-4)


def test_a_cycle_that_creeps_past_saddles():
    diagram = shipped("rosenzweig-macarthur")
    close(places(diagram, "hopf"), [1 + 2 * 0.4 / 0.85])
    cycle = at_end(diagram, "K", 15)
    close(cycle["cycle_time"], 83.5827, 5e-5)
    close(cycle["y_max"], 6.74146, 5e-6)
    close(cycle["x_min"], 3e-16, 5e-17)


def test_the_hopf_normal_form():
    diagram = shipped("normal-form-hopf")
    (point,) = diagram["special_points"]
    close([point[key] for key in ("frequency", "crossing_speed", "first_lyapunov")], [1, 1, -2])
    data = along(*branches(diagram, "cycles"), datasets())
    close(data["x_max"], np.sqrt(data["m"]), 1e-5)
    close(np.log(data["eigenvalue_real"][:, 0]), -4 * pi * data["m"], 1e-5)


def test_a_fold_of_cycles():
    diagram = shipped("fold-of-cycles")
    assert types(diagram) == ["cycle_fold", "hopf"]
    close(places(diagram, "cycle_fold"), [-0.25])
    data = along(*branches(diagram, "cycles"), datasets())
    assert np.array_equal(data["stable"], data["x_max"] > sqrt(0.5) + 1e-5)


def test_lorenz_cycles_end_in_the_homoclinic_orbit():
    diagram = shipped("lorenz")
    close(places(diagram, "branch"), [1])
    close(places(diagram, "hopf"), [470 / 19] * 2)
    assert {point["criticality"] for point in points(diagram, "hopf")} == {"subcritical"}
    cycles = branches(diagram, "cycles")
    assert [reasons(branch) for branch in cycles] == [["unbounded_period", "equilibrium"]] * 2
    close(cycles[0]["ends"][0]["parameters"]["rho"], 13.9265574, 1e-5)


def test_a_cycle_that_ends_in_a_fold_of_equilibria():
    diagram = solved(f"x = x*(1 - {RADIUS}) - y*(m - y); y = y*(1 - {RADIUS}) + x*(m - y)",
                     "m = 1.5", SQUARE, "parameter = m; range = 0.5..2; cycles = true")
    (branch,) = branches(diagram, "cycles")
    assert reasons(branch) == ["unbounded_period", "range"]
    data = along(branch, datasets())
    close(data["m"], np.sqrt(1 + (2 * pi / data["cycle_time"]) ** 2))


def test_a_torus_point():
    """In polar coordinates the cycle is an equilibrium, with a Hopf point at m = 0.49."""
    diagram = solved(f"x = (z - 0.7)*x - 3*y; y = 3*x + (z - 0.7)*y; "
                     f"z = 0.6 + m*z - z^3/3 - {RADIUS}", "m = 2", SQUARE + "; z = -3..3",
                     "parameter = m; range = -1..0.9; cycles = true")
    (torus,) = points(diagram, "neimark_sacker")
    close([torus["parameters"]["m"], torus["cycle_time"]], [0.49, 2 * pi / 3], 1e-7)


def test_a_species_invades_a_cycle():
    """On the cycle of radius sqrt(m), the mean of x^2 is m/2."""
    growth = f"(m - {RADIUS})"
    diagram = solved(f"x = x*{growth} - y; y = y*{growth} + x; z = z*(x^2 - 0.2 - z)", "m = 2",
                     SQUARE + "; z = 0..1", "parameter = m; range = -0.5..1; cycles = true")
    close(places(diagram, "cycle_branch"), [0.4], 1e-7)
    resident, invaded = branches(diagram, "cycles")
    assert (resident["absent"], reasons(invaded)) == (["z"], ["extinction", "range"])
    assert along(invaded, datasets())["stable"].all()


def test_a_cycle_loses_its_symmetry():
    growth = f"(m - {RADIUS})"
    diagram = solved(f"x = x*{growth} - y; y = y*{growth} + x; z = (z - 1)*(x^2 - 0.2 - (z - 1)^2)",
                     "m = 2", SQUARE + "; z = -1..3",
                     "parameter = m; range = -0.5..1; cycles = true")
    close(places(diagram, "cycle_branch"), [0.4], 1e-7)
    assert types(diagram) == ["cycle_branch", "hopf"]
    assert [reasons(b) for b in branches(diagram, "cycles")][1:] == [["range", "range"]]


def test_a_window_of_period_three():
    flags = "--continuation.range=3.8..3.86", "--parameters.r=3.84", "--continuation.cycles=true"
    diagram = shipped("logistic-cascade", *flags, "--continuation.doublings=2")
    close(places(diagram, "cycle_fold"), [1 + sqrt(8)], 1e-10)
    assert [point["period"] for point in points(diagram, "period_doubling")] == [3, 6]


def test_rosslers_doublings_against_scipy():
    diagram = solved("x = -y - z; y = x + 0.2*y; z = 0.2 + z*(x - c)", "c = 5.7",
                     "x = -15..15; y = -15..15; z = 0..30",
                     "parameter = c; range = 0.1..4; doublings = 2")
    # The fold and the Hopf point coincide.
    close([*places(diagram, "fold"), *places(diagram, "hopf")], [0.4, 0.4])
    assert len(points(diagram, "period_doubling")) == 2
    for point in points(diagram, "period_doubling"):
        def rates(_, u, c=point["parameters"]["c"]):
            x, y, z = u[:3]
            jacobian = np.array([[0, -1, -1], [1, 0.2, 0], [z, 0, x - c]])
            return [-y - z, x + 0.2 * y, 0.2 + z * (x - c), *(jacobian @ u[3:].reshape(3, 3)).flat]

        start = [*point["state"].values(), *np.eye(3).flat]
        end = solve_ivp(rates, (0, point["cycle_time"]), start, "DOP853", rtol=1e-11, atol=1e-12)
        close(end.y[:3, -1], start[:3], 1e-6)
        close(np.linalg.eigvals(end.y[3:, -1].reshape(3, 3)).real.min(), -1, 1e-6)
