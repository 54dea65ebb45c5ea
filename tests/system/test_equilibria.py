"""Equilibria against closed forms."""

import csv
import io
from math import log, sqrt
from pathlib import Path

import numpy as np
import pytest
import xarray
from diagrams import close, shipped, solved, state, text
from driver import INPUTS, assert_same_bits, datasets, run, summary, trophic, write


def listed(*words, **options):
    return solved(*words, analysis="equilibria", **options)


def test_food_chain():
    found = shipped("food-chain-equilibria")["equilibria"]
    b1 = 2
    x = (8 * (b1 - 1) + sqrt(64 * (b1 - 1) ** 2 + 96 * b1)) / (16 * b1)
    u = 0.4 / (5 - 0.4 * b1)
    pair = [u, (1 - u) * (1 + b1 * u) / 5, 0]
    chain = [x, 1 / 8, 125 * x / (2 * (1 + b1 * x)) - 5]
    close([state(e) for e in found], [[0, 0, 0], [1, 0, 0], pair, chain], 1e-12)
    assert [e["stable"] for e in found] == [False, False, False, True]
    assert [e["absent"] for e in found] == [["x", "y", "z"], ["y", "z"], ["z"], []]
    close(found[0]["eigenvalues"], [[1, 0], [-0.01, 0], [-0.4, 0]], 1e-14)
    close(found[0]["characteristic_polynomial"], np.poly([1, -0.01, -0.4]), 1e-14)
    close([c["value"] for c in found[0]["conditions"]], [-0.59, 0.59 * 0.406 + 0.004, -0.004])
    for entry in found:
        assert all(c["holds"] for c in entry["conditions"]) == entry["stable"]


def test_plant_map_and_its_schur_cohn_conditions():
    r, beta, eta = 1.95, 2, 1.9
    found = shipped("plant-equilibria", f"--parameters.eta={eta}")["equilibria"]
    p = 1 - 1 / (r * beta)
    expected = [[0, 0, 0], [1, 0, 0], [1 / eta, r * (1 - 1 / eta), 0], [p, 1 / beta, log(eta * p)]]
    close([state(e) for e in found], expected, 1e-12)
    # Past the Neimark-Sacker point, only the condition on a complex pair fails.
    assert [c["holds"] for c in found[3]["conditions"]] == [True, True, True, False]


@pytest.mark.parametrize(
    "name, expected",
    [
        ("two-basins", {(-2, -2): "stable node", (0, 0): "saddle", (0, 1): "stable focus",
                        (3, -2): "unstable node"}),
        ("lotka-volterra", {(0, 0): "saddle", (1, 0.5): "centre"}),
        ("food-chain-upper-pair", {(0, 0): "saddle", (1, 0): "saddle",
                                   (1 / 8, 175 / 16): "unstable focus"}),
        ("food-chain-lower-pair", {(0, 0): "saddle", (1, 0): "saddle",
                                   (0.4, 0.6): "unstable focus"}),
        ("competition", {(0, 0): "unstable node", (0, 1): "stable node", (1, 0): "stable node",
                         (0.4, 0.4): "saddle"}),
    ],
)
def test_types(name, expected):
    found = shipped(f"{name}-equilibria")["equilibria"]
    close([state(e) for e in found], list(expected), 1e-12)
    assert [e["type"] for e in found] == list(expected.values())


def test_a_ratio_that_is_undefined_at_the_origin():
    result = shipped("leslie-holling-equilibria")
    close([state(e) for e in result["equilibria"]], [[2, 0], [1, 1]], 1e-12)
    close(result["equilibria"][1]["eigenvalues"], [[-1, 0], [-2, 0]], 1e-12)
    assert "0/0" in result["notes"][0]


def test_three_time_scales():
    *_, pair, chain = shipped("three-scales-equilibria")["equilibria"]
    close(pair["eigenvalues"][0], [0.05246, 0], 5e-6)
    close(state(chain), [0.54031, 0.8, 0.21047], 5e-6)
    assert chain["stable"]


def test_every_cycle_of_the_full_logistic_map():
    found = shipped("logistic-cycles", "--parameters.r=4", "--equilibria.period=6")["equilibria"]
    assert [e["period"] for e in found] == [1, 1, 2, 3, 3] + [6] * 9
    states = [s["x"] for e in found for s in e.get("orbit", [e["state"]])]
    angles = np.r_[np.arange(32) / 63, np.arange(1, 33) / 65]
    close(sorted(states), np.sort(np.sin(np.pi * angles) ** 2), 1e-11)
    close([abs(e["eigenvalues"][0][0]) for e in found[1:]], [2 ** e["period"] for e in found[1:]])


def test_many_close_and_double_roots():
    found = listed("x = sin(40*x); y = (y - 1)^2 * (y - 1.001)", "", "x = 0.01..2; y = -1..2", "")
    expected = [[k * np.pi / 40, y] for k in range(1, 26) for y in (1, 1.001)]
    close(sorted(np.round([state(e) for e in found["equilibria"]], 7).tolist()), expected, 1e-6)


def test_a_search_that_gives_up_says_so():
    result = listed("x = sin(30000*x)", "", "x = 0..1", "")
    assert "too many to find them all" in result["notes"][-1]
    close(np.sin(30000 * datasets()["x"]), np.zeros(len(result["equilibria"])), 1e-9)


def test_a_curve_of_equilibria_is_one_entry():
    found = listed("x = x*(1 - x - y); y = 2*y*(1 - x - y)", "", "x = 0..2; y = 0..2", "")
    origin, line = found["equilibria"]
    assert (state(origin), line["type"], line["stable"]) == ([0, 0], "curve of equilibria", False)
    curve = np.array([list(point.values()) for point in line["curve"]])
    close(curve.sum(axis=1), np.ones(len(curve)), 1e-12)
    close(sorted(curve[[0, -1], 0]), [0, 1])


def test_no_stability_is_claimed_at_a_kink():
    result = listed("x = 1 - x - 2*abs(x - 1)", "", "x = 0..3", "")
    (kink,) = result["equilibria"]
    assert (kink["type"], kink["stable"], kink["eigenvalues"]) == ("not differentiable", False, [])
    assert "input.ini:4: the derivative of the equation of x does not exist" in result["notes"][0]


def test_regions_follow_the_closed_form_on_any_number_of_ranks():
    source = write(
        """
        [model]
        file = MODELS/rosenzweig-macarthur.ini
        [run]
        analysis = equilibria
        [grid]
        K = linspace(0.11, 5, 30)
        d = linspace(0.2, 0.9, 21)
        """
    )
    data = run(source)
    assert_same_bits(data, run(source, ranks=3, output="three.h5"))
    K, d = np.meshgrid(data["K"], data["d"], indexing="ij")
    x = d / (1.25 - d)
    assert np.array_equal(data["equilibria"], 2 + (K > x))
    assert np.array_equal(data["stable"], K < 1 + 2 * x)
    close(data["x"], np.where(K < 1 + 2 * x, np.minimum(K, x), np.nan), 1e-12)
    close(sum(region["fraction"] for region in summary()["regions"]), 1)
    trophic("plot", "result.h5")
    assert Path("result.png").stat().st_size > 10_000


def test_the_food_chains_regions_change_at_its_bifurcations():
    flags = "--grid.b1=list(2.11, 2.12, 11.11, 11.12, 11.45, 11.51)", "--grid.d2=list(0.01)"
    data = run(INPUTS / "bifurcations" / "food-chain-regions.ini", *flags)
    assert data["stable"][:, 0].tolist() == [1, 0, 0, 1, 1, 1]
    assert (data["z"][3:, 0] > 0).tolist() == [True, False, False]


def test_the_file_the_table_and_the_picture():
    run(INPUTS / "bifurcations" / "two-basins-equilibria.ini", ranks=2)
    with xarray.open_dataset("result.h5") as file:
        assert file["eigenvalue_real"].dims == ("equilibrium", "eigenvalue")
    close(datasets()["x"], [-2, 0, 0, 3])
    rows = list(csv.DictReader(io.StringIO(trophic("export", "result.h5").stdout)))
    assert [row["stable"] for row in rows] == ["1", "0", "1", "0"]
    assert "Routh-Hurwitz" in trophic("show", "result.h5").stdout
    trophic("plot", "result.h5")
    assert Path("result.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    "equations, box, settings, message",
    [
        ("x = 1 + x^2", "x = -5..5", "", "input.ini:7: no equilibrium was found in the box"),
        ("x = sin(t) - x", "x = -5..5", "", "input.ini:4: the equation of x uses the time"),
        ("x = -x; y = -y", "x = -5..5", "", "[box] needs a line 'y = low .. high'"),
        ("x = -x", "x = -5..5", "period = 2", "input.ini:12: period is for maps"),
    ],
)
def test_bad_input(equations, box, settings, message):
    source = write(text(equations, "", box, settings, analysis="equilibria"))
    assert message in trophic("run", source, status=2).stderr
