"""What a sweep writes: the same bits on any ranks, in forms that other programs read."""

import csv
import io

import numpy as np
import pytest
import xarray
from matplotlib.image import imread
from pytest import approx

from driver import INPUTS, ENVIRONMENT, assert_same_bits, run, summary, trophic
from sweeps import FIXED_POINT, LARGE, PERIODIC, SMALL, sweep

MAP = "plant-herbivore-predator"


@pytest.mark.parametrize(
    "model, flags, axes",
    [
        ("two-predator", [], {"d": "linspace(0, 0.15, 13)", "h": "linspace(2.5, 3.5, 17)"}),
        (MAP, ["--sweep.peaks=5"], {"eta": "linspace(1, 3.5, 61)", "beta": "linspace(1, 3, 47)"}),
        (MAP, ["--sweep.follow=eta", "--sweep.direction=both"],
         {"eta": "linspace(1, 3.5, 31)", "beta": "linspace(1, 3, 23)"}),
    ],
)
def test_results_are_the_same_to_the_bit_on_any_ranks(model, flags, axes):
    alone = sweep(model, 1000, 2000, *flags, **axes)
    assert len(np.unique(alone["regime"])) >= 3
    for ranks in (2, 3, 4):
        assert_same_bits(alone, sweep(model, 1000, 2000, *flags, ranks=ranks, **axes))


def test_a_point_does_not_depend_on_its_neighbours():
    line = sweep("lorenz", 10, 100, rho=[20, 24, 28, 99.65, 160])
    point = sweep("lorenz", 10, 100, rho=[28])
    for name in ("lyapunov", "peaks", "z_mean"):
        assert line[name][2].tobytes() == point[name][0].tobytes()


@pytest.mark.parametrize("width", ["2", "4"])
def test_narrower_vectors_give_the_same_answers(width, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "TROPHIC_VECTOR_WIDTH", width)
    assert list(sweep(MAP, 10000, 10000, eta=[2.3, 3, 3.3])["period"]) == [33, 9, 11]
    assert sweep("food-chain", 2000, 9000, b1=[2.2])["cycle_time"] == approx(57.7923, abs=1e-4)


def test_more_ranks_than_points():
    assert sweep("verhulst", 0, 100, ranks=3)["regime"] == FIXED_POINT


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_opens_it_with_named_axes(engine):
    sweep("verhulst", 0, 1000, r="logspace(0.1, 10, 3)", x=[0.1, 0.2], K="linspace(1, 4, 4)")
    with xarray.open_dataset("result.h5", engine=engine) as data:
        assert data.lyapunov.dims == ("r", "x", "K", "exponent")
        assert data.r.values == approx([0.1, 1, 10])
        assert float(data.x_mean.sel(r=10, x=0.2, K=3)) == approx(3)
        assert float(data.lyapunov.sel(r=10, x=0.2, K=3, exponent=1)) == approx(-10)
        assert data.regime.flag_meanings.split()[FIXED_POINT] == "fixed_point"
        assert (data.format_version, data.analysis) == (4, "sweep")


def test_names_that_collide_and_parameters_that_follow():
    result = run(
        """
        [equations]
        x = x*(twice - x)
        [parameters]
        period = 1
        twice = 2*period
        [initial]
        x = period/10
        [run]
        analysis = sweep
        duration = 100
        [grid]
        period = list(1, 3)
        """
    )
    assert list(result["period_"]) == [1, 3] and result["x_mean"] == approx([2, 6])


def test_the_sweep_keys():
    flags = ["--sweep.observe=y", "--sweep.peaks=3", "--sweep.exponents=1", "--sweep.large=1.5"]
    result = sweep("normal-form-hopf", 0, 1000, *flags, m=[0.25, 1])
    assert result["peaks"] == approx(np.array([[0.5] * 3, [1] * 3]), rel=1e-6)
    assert list(result["swing"]) == [SMALL, LARGE] and result["lyapunov"].shape == (2, 1)
    result = sweep("normal-form-hopf", 0, 1000, "--sweep.exponents=0", m=[1], x=[0.1])
    assert result["regime"] == PERIODIC and not {"lyapunov", "peaks"} & result.keys()


def test_export_show_and_check():
    result = sweep(MAP, 1000, 2000, eta=[1.7, 3], beta=[1.9, 2, 2.1])
    rows = list(csv.DictReader(io.StringIO(trophic("export", "result.h5").stdout)))
    assert [(float(row["eta"]), float(row["beta"])) for row in rows[2:4]] == [(1.7, 2.1), (3, 1.9)]
    assert (rows[4]["regime"], rows[4]["period"]) == ("periodic", "9")
    assert [float(row["lyapunov_2"]) for row in rows] == list(result["lyapunov"][..., 1].ravel())
    assert summary().items() >= {"analysis": "sweep", "status": "complete", "done": 1}.items()
    report = trophic("check", INPUTS / "planes" / "two-predator.ini").stdout
    assert "1000 x 1000 points" in report and "on one core" in report


@pytest.mark.parametrize("axes", [0, 1, 2, 3])
def test_pictures(axes):
    grid = [("eta", "linspace(1, 3.5, 300)"), ("beta", "logspace(1, 3, 5)"), ("r", [1.9, 2])]
    sweep(MAP, 500, 1000, **dict(grid[:axes]))
    trophic("plot", "result.h5")
    assert imread("result.png")[..., :3].std() > 0.03
    if axes == 2:
        for name, start in [("a.pdf", b"%PDF"), ("a.svg", b"<?xml")]:
            trophic("plot", "result.h5", "-o", name)
            with open(name, "rb") as picture:
                assert picture.read().startswith(start)
