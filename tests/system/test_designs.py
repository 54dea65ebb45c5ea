"""Trajectories over a grid, and [design] in place of [grid]."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
import xarray
from scipy.integrate import solve_ivp
from scipy.stats import qmc

from driver import INPUTS, assert_same_bits, datasets, run, summary, trophic, write

LOGISTIC = """
    [equations]
    x = r*x*(1 - x/K)
    [parameters]
    r = 1
    K = 2
    [initial]
    x = 0.1
    [outputs]
    share = x/K
    [box]
    x = 0 .. 9
    [run]
    analysis = trajectory
    duration = 8
    [trajectory]
    sample_every = 0.5
    """


def verhulst(r, capacity, start, time):
    return capacity / (1 + (capacity / start - 1) * np.exp(-r * time))


def save_design(names, rows):
    np.savetxt("samples.csv", rows, delimiter=",", header=names, comments="")
    return "--design.table=samples.csv"


def test_a_grid_of_trajectories_has_its_axes_before_time():
    grid = ["--grid.r=linspace(0.5, 2, 7)", "--grid.x=list(0.1, 1, 3)"]
    result = run(LOGISTIC, *grid)
    exact = verhulst(result["r"][:, None, None], 2, result["x_"][:, None], result["time"])
    assert result["x"] == pytest.approx(exact, rel=1e-9)
    assert result["share"] == pytest.approx(exact / 2, rel=1e-9)
    with xarray.open_dataset("result.h5", engine="h5netcdf") as data:
        assert data["x"].dims == ("r", "x_", "time")
    rows = list(csv.DictReader(io.StringIO(trophic("export", "result.h5").stdout)))
    assert [float(row["x"]) for row in rows] == list(result["x"].ravel())
    trophic("plot", "result.h5", "--dpi=40")
    assert_same_bits(result, run(LOGISTIC, *grid, ranks=3))
    alone = run(LOGISTIC, "--parameters.r=2", "--initial.x=3")
    assert alone["x"].tobytes() == result["x"][-1, -1].tobytes()


def test_a_stopped_grid_resumes_without_its_table():
    flag = save_design("r,x", 0.1 + qmc.LatinHypercube(2, seed=1).random(3000))
    whole = run(LOGISTIC, flag)
    trophic(
        "run", "input.ini", flag, "-o", "result.h5", "--force", "--wall-time=00:00:00", status=75
    )
    Path("samples.csv").unlink()
    trophic("resume", "result.h5", ranks=2)
    assert_same_bits(whole, datasets())
    exact = verhulst(whole["r"][:, None], 2, whole["x_"][:, None], whole["time"])
    assert whole["x"] == pytest.approx(exact, rel=1e-9)


def test_an_orbit_that_diverges_leaves_the_others():
    result = run(LOGISTIC, "--equations.x=r*x^2", "--grid.r=list(-1, 2.5)")
    assert list(result["outcome"]) == [1, 2] and result["ended_at"][1] == pytest.approx(4)
    assert result["x"][0] == pytest.approx(0.1 / (1 + 0.1 * result["time"]))
    assert (
        np.isnan(result["x"][1, 9:]).all()
        and "1 of the orbits ended early" in summary()["notes"][0]
    )


def test_events_and_extinction_over_a_grid():
    result = run(LOGISTIC, "--equations.x=-r*x", "--events.cull=every(1): x = x/2",
                 "--run.extinct_below=1e-3", "--grid.r=list(0, 3)")
    assert result["x"][0, :12] == pytest.approx(0.1 / 2 ** np.floor(result["time"][:12]))
    assert result["x_extinction_time"] == pytest.approx([7, np.log(50) / 3])


def test_twins_of_a_map_find_their_slopes():
    result = run(INPUTS / "models" / "logistic-map.ini", "--run.analysis=trajectory",
                 "--run.duration=40", "--initial.x=0.5", "--trajectory.twin=0.01",
                 "--grid.r=list(1.5, 2.5, 2.7)")
    assert result["twin_exponent"] == pytest.approx(np.log([0.5, 0.5, 0.7]), rel=0.02)
    trophic("plot", "result.h5", "--panels=all", "--dpi=40")


def test_a_latin_hypercube_against_scipy():
    rows = [0.5, 0.2, 1] + qmc.LatinHypercube(3, seed=2).random(5)
    result = run(INPUTS / "models" / "lotka-volterra.ini", save_design("a,c,y", rows),
                 "--run.analysis=trajectory", "--run.duration=10", "--initial.x=2", ranks=2)
    for (a, c, y), found in zip(rows, result["y"]):
        orbit = solve_ivp(lambda t, u: [u[0] * (a - 4 / 3 * u[1]), u[1] * (u[0] - c)], (0, 10),
                          [2, y], "DOP853", result["time"], rtol=1e-12, atol=1e-14)
        assert found == pytest.approx(orbit.y[1], rel=1e-7)


@pytest.mark.parametrize("analysis, dataset, column", [
    ("sweep", "x_mean", 1), ("equilibria", "x", 1), ("persistence", "x_invasion", 0),
])
def test_a_design_has_the_one_axis_sample(analysis, dataset, column):
    rows = 1 + qmc.LatinHypercube(2, seed=3).random(20)
    result = run(
        LOGISTIC, save_design("r,K", rows), f"--run.analysis={analysis}", "--run.duration=200"
    )
    assert result[dataset] == pytest.approx(rows[:, column]) and (result["K"] == rows[:, 1]).all()
    with xarray.open_dataset("result.h5", engine="h5netcdf") as data:
        assert data[dataset].dims == data["r"].dims == ("sample",)
    assert trophic("export", "result.h5").stdout.startswith("sample,r,K,")
    trophic("plot", "result.h5", "--dpi=40")


def test_basins_and_lattices_take_a_design():
    rows = 0.01 + qmc.LatinHypercube(2, seed=4).random(40)
    result = run(INPUTS / "models" / "competition.ini", save_design("x1,x2", rows),
                 "--run.analysis=basins", "--run.duration=500")
    winners = [summary()["attractors"][k]["survives"]["x1"] for k in (0, 1)]
    assert (np.array(winners)[result["attractor"]] == (rows[:, 0] > rows[:, 1])).all()
    assert summary()["basin_entropy"] is None
    trophic("plot", "result.h5", "--dpi=40")
    result = run(LOGISTIC, save_design("r,K", 1 + rows[:3]), "--run.analysis=lattice",
                 "--lattice.columns=5", "--lattice.stages=react(1)")
    assert result["x_total"][:, -1] == pytest.approx(5 * verhulst(*(1 + rows[:3].T), 0.1, 8))
    trophic("plot", "result.h5", "--dpi=40")


@pytest.mark.parametrize("table, flags, words", [
    ("r,k\n1,2\n", [], "the column 'k' is no parameter or variable; did you mean 'K'?"),
    ("r,K\n1,2\n3,\n", [], "samples.csv:3: row 2: 'K' has no finite value"),
    ("1,2\n3,4\n", [], "needs a heading"),
    ("r,r\n1,2\n", [], "two columns 'r'"),
    ("r\n1\n", ["--grid.K=list(1)"], "stands in for [grid]"),
    ("r\n1\n", ["--run.analysis=continuation"], "continuation cannot take a [design]"),
    ("r\n1\n", ["--run.analysis=sweep", "--sweep.follow=r"], "none can be followed"),
    ("r\n1\n", ["--trajectory.section=x - 1"], "a section is recorded for one orbit"),
    ("r\n1\n", ["--trajectory.sample_every=1e-7"], "raise [trajectory] sample_every"),
])
def test_bad_designs(table, flags, words):
    Path("samples.csv").write_text(table)
    assert (
        words
        in trophic("check", write(LOGISTIC), "--design.table=samples.csv", *flags, status=2).stderr
    )
