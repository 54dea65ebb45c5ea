"""The known results on lattices, their summaries and pictures, and bad input."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
import xarray
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from driver import INPUTS, assert_same_bits, datasets, run, summary, trophic, write

LATTICES = INPUTS / "lattices"
PLANT = LATTICES / "plant.ini"


def totals(result):
    return [result[f"{name}_total"][-1] for name in "pha"]


def test_the_first_order_keeps_moving_about_the_published_totals():
    # From seed to seed the predators' total scatters by 0.7%.
    result = run(LATTICES / "plant-plants-first.ini", "--grid.seed=linspace(0, 7, 8)")
    means = [result[f"{name}_total"][:, -1].mean() for name in "pha"]
    assert means == pytest.approx([1870, 1035, 320], rel=0.01)


def test_a_thousand_generations_follow_numpy():
    def around(u):
        edged = np.pad(u, 1)
        return u + edged[2:, 1:-1] + edged[:-2, 1:-1] + edged[1:-1, 2:] + edged[1:-1, :-2]

    def taxis(u, cue):
        return cue * around(u / around(cue))

    result = run(LATTICES / "plant-plants-first.ini")
    p, h, a = (result[name][0] for name in "pha")
    for _ in range(1000):
        h = taxis(taxis(h, h), p)
        a = taxis(a, h)
        p, h, a = p * np.exp(1.95 * (1 - p) - h), 1.4 * p * h * np.exp(-a), 2 * h * a
    np.testing.assert_allclose([result[name][-1] for name in "pha"], [p, h, a], rtol=1e-8)
    assert summary()["pattern"] == "moving"
    assert summary()["front_speed"] is None


def test_five_rounds_freeze_at_the_published_totals():
    result = run(LATTICES / "plant-frozen.ini")
    assert totals(result) == pytest.approx([2397.1, 7.6, 2.3], abs=0.06)
    assert summary()["pattern"] == "frozen"
    assert all((result[name] >= 0).all() for name in "pha")


def test_five_rounds_control_the_pest_best_and_a_grid_equals_its_single_lattices():
    grid = run(LATTICES / "pest-control.ini", ranks=3)
    assert set(grid) == {"N", "seed", "generation"} | {
        f"{name}_{part}" for name in "pha"
        for part in ("total", "pattern", "front_speed", "wavelength", "too_rough")
    }
    assert grid["N"][grid["h_total"][:, :, -1].argmin(axis=0)].tolist() == [5, 5, 5]
    assert summary()["lattices"][4]["at"] == {"N": 3, "seed": 1}
    trophic("plot", "result.h5")
    single = run(PLANT, "--parameters.N=3", "--run.seed=1")
    assert grid["h_total"][1, 1].tobytes() == single["h_total"].tobytes()


@pytest.mark.parametrize("rounds", range(1, 7))
def test_a_release_fills_the_lattice_up_to_three_rounds(rounds):
    result = run(LATTICES / "plant-release.ini", f"--parameters.N={rounds}")
    assert result["h_extent"][0].tolist() == [24, 25, 24, 25]
    reaches_every_edge = result["h_extent"][-1].tolist() == [0, 48, 0, 48]
    assert reaches_every_edge == (rounds <= 3)
    if rounds == 6:
        assert totals(result) == pytest.approx([2399.6, 2.8, 0.8], abs=0.06)


def test_a_release_in_the_first_order_ends_as_a_random_start_does():
    order = "--lattice.stages=aggregate(h), taxis(h, p), taxis(a, h), react"
    result = run(LATTICES / "plant-release.ini", order)
    assert totals(result) == pytest.approx([1870, 1035, 320], rel=0.01)


def test_movement_alone_conserves():
    result = run(LATTICES / "plant-no-reaction.ini", "--initial.a=uniform(0.9, 1.1)")
    for name in "pha":
        np.testing.assert_allclose(result[f"{name}_total"], result[f"{name}_total"][0], rtol=1e-13)


def test_a_front_spreads_at_the_known_speed_into_exactly_empty_habitat():
    result = run(LATTICES / "spread-exponential.ini", ranks=2)
    assert summary()["front_speed"] == pytest.approx(9.393, abs=0.015)
    generation = result["snapshot"][1]
    assert (result["u"][1, 0] > 0).sum() == 10 + 60 * generation
    assert (result["u"] >= 0).all()


def test_fishers_wave_nears_its_speed():
    run(LATTICES / "fisher-wave.ini", "--run.duration=4000", "--lattice.columns=500")
    found = summary()
    # Bramson's correction, 3 / (4 r t) of the speed, is 2% here.
    assert found["front_speed"] / found["generation_time"] == pytest.approx(10 * 0.98, rel=0.02)


def test_short_generations_do_not_make_a_wave_look_frozen():
    start = "--initial.x=1 / (1 + exp(column / 5 - 20))"
    run(LATTICES / "fisher-wave.ini", start, "--parameters.dt=1e-5", "--run.duration=5")
    assert summary()["pattern"] == "moving"


@pytest.mark.parametrize("growth, pattern", [(2, "uniform"), (0.5, "extinct")])
def test_a_lattice_without_a_pattern_says_so(growth, pattern):
    flags = ["--lattice.stages=diffuse(u, 0.5), react", "--run.duration=200"]
    run(LATTICES / "habitat.ini", f"--parameters.R={growth}", *flags)
    assert summary()["pattern"] == pattern


def test_every_shipped_lattice_runs():
    for source in sorted(LATTICES.glob("*.ini")):
        if source.stem != "plant-large":
            result = run(source, "--run.transient=0", "--run.duration=2")
            assert result["generation"].tolist() == [0, 1, 2], source


def test_the_result_opens_in_xarray_and_exports():
    text = """
        [model]
        kind = map
        [equations]
        row = 2 * row
        [initial]
        row = 1
        [run]
        analysis = lattice
        transient = 4
        duration = 1
        [lattice]
        rows = 2
        columns = 3
        stages = react
        snapshot_every = 3
        snapshot_at = 1, 99
    """
    run(text)
    with xarray.open_dataset("result.h5", engine="h5netcdf") as opened:
        assert opened["row_"].dims == ("snapshot", "row", "column")
        assert opened["snapshot"].values.tolist() == [0, 1, 3, 5]
        assert (opened["row_"].sel(snapshot=3) == 8).all()
    assert summary()["variables"]["row"]["mean_total"] == 6 * (16 + 32) / 2
    rows = list(csv.DictReader(io.StringIO(trophic("export", "result.h5").stdout)))
    assert [float(row["row_total"]) for row in rows] == [6 * 2**n for n in range(6)]


@pytest.mark.parametrize("rows", [7, 1])
def test_vtk_reads_every_snapshot_with_columns_along_x(rows):
    result = run(PLANT, f"--lattice.rows={rows}", "--run.duration=30", output="a & <b>.h5")
    reader = vtkXdmfReader()
    reader.SetFileName(str(Path("a & <b>.xdmf").resolve()))
    for n, generation in enumerate([0, 25, 30]):
        reader.UpdateTimeStep(generation)
        image = reader.GetOutputDataObject(0)
        assert image.GetDimensions() == (49, rows, 1)
        for name in "pha":
            values = vtk_to_numpy(image.GetPointData().GetArray(name))
            assert values.tobytes() == result[name][n].tobytes()


@pytest.mark.parametrize("name, frames", [("spread-gaussian", 3), ("spread-fat-tailed", 11)])
def test_pictures_and_animations(name, frames):
    run(LATTICES / f"{name}.ini", "--run.duration=10")
    trophic("plot", "result.h5")
    assert np.asarray(Image.open("result.png")).std() > 0
    trophic("plot", "result.h5", "-o", "result.gif")
    assert Image.open("result.gif").n_frames == frames


@pytest.mark.parametrize(
    "flags, cause",
    [
        (["--lattice.stages=difuse(h, 0.1)"], "unknown stage 'difuse'; did you mean 'diffuse'?"),
        (["--lattice.stages=aggregate(q)"], "'q' is not a variable"),
        (["--lattice.stages=diffuse(h, 1.5)"], "mu is 1.5, outside [0, 1]"),
        (["--lattice.stages=diffuse(h, row / 40)"], "outside [0, 1] at row 41, column 0"),
        (["--lattice.stages=diffuse(h)"], "is written diffuse(u, mu)"),
        (["--lattice.stages=react(1)"], "a map reacts in one step"),
        (["--model.kind=flow"], "write react(T)"),
        (["--parameters.N=2.5"], "whole number, not 2.5"),
        (["--grid.N=list(1, 2.5)"], "whole number, not 2.5"),
        (["--grid.seed=list(-1)"], "a seed is a whole number"),
        (["--lattice.stages=disperse(h, 2 - distance, 3)"], "the kernel is negative"),
        (["--lattice.stages=disperse(h, distance > 5, 3)"], "the kernel is zero everywhere"),
        (["--lattice.stages=disperse(h, 40 - row, 3)"], "at row 40, column 0"),
        (["--initial.h=1 / column"], "initial value of h is not finite"),
        ([f'--initial.h=raster("{LATTICES}/habitat.csv")'], "20 x 40, but the lattice is 49 x 49"),
        (['--initial.h=raster("absent.csv")'], "there is no file"),
        (["--parameters.side=0"], "from 1 to"),
        (["--parameters.side=1e6"], "does not fit in memory"),
        (["--parameters.side=2000", "--run.duration=1e7"], "no space left on the disk"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(flags, cause):
    assert cause in trophic("run", PLANT, *flags, status=2).stderr
    assert not list(Path().iterdir())


def test_bad_input_on_one_rank_is_told_once_with_its_line():
    text = PLANT.read_text().replace("../models", "MODELS").replace("react", "diffuse(h, row / 40)")
    line = 1 + text[: text.index("stages =")].count("\n")
    error = trophic("run", write(text), ranks=3, status=2).stderr
    assert error.count(f"input.ini:{line}: mu is 1.025") == 1


BREAKING = """
    [model]
    kind = map
    [equations]
    u = u - (row == 7 and column == 2) * rate
    v = v
    [parameters]
    rate = 1
    [initial]
    u = 3.5
    v = 1
    [run]
    analysis = lattice
    duration = 10
    [lattice]
    rows = 9
    columns = 4
    stages = react, taxis(v, u)
    snapshot_every = 2
"""


@pytest.mark.parametrize(
    "flags, ranks, cause",
    [
        ([], 1, "stage taxis(v, u): the cue is negative (-0.5)"),
        ([], 3, "stage taxis(v, u): the cue is negative (-0.5)"),
        (["--equations.v=v * sqrt(u - 1)"], 2, "stage react: v is not finite"),
    ],
)
def test_a_breakdown_names_its_place_and_leaves_the_file_readable(flags, ranks, cause):
    error = trophic("run", write(BREAKING), "-o", "result.h5", *flags, ranks=ranks, status=1).stderr
    assert error.count(f"generation 4, row 7, column 2, {cause}") == 1
    found = summary()
    assert (found["status"], found["generation"], found["snapshots"]) == ("partial", 3, [0, 2])
    assert datasets()["u_total"][:4].tolist() == [126, 125, 124, 123]


def test_a_breakdown_far_along_a_wide_row_names_its_column():
    wide = write(BREAKING.replace("column == 2", "column == 1700"))
    error = trophic("run", wide, "--lattice.columns=3000", status=1).stderr
    assert "generation 4, row 7, column 1700, stage taxis(v, u)" in error


def test_a_breakdown_in_a_grid_spares_the_other_lattices():
    done = trophic("run", write(BREAKING), "-o", "result.h5", "--grid.rate=list(1, 0.25)")
    assert "the lattice at rate = 1 broke down: generation 4, row 7, column 2" in done.stderr
    broken, whole = datasets()["u_total"][:, -1]
    assert math.isnan(broken) and whole == 123.5
    assert summary()["broken"] == 1
    assert trophic("export", "result.h5").stdout.count("broken") == 7


def test_the_plant_lattice_is_the_same_on_any_ranks():
    alone = run(PLANT, "--run.duration=200")
    for ranks in (2, 3, 4):
        assert_same_bits(alone, run(PLANT, "--run.duration=200", ranks=ranks))
