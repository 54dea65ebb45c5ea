"""A trajectory's restarts, tables, pictures and refusals."""

import csv
import signal
from pathlib import Path

import numpy as np
import pytest
import xarray

from driver import INPUTS, assert_same_bits, datasets, run, summary, trophic, write
from faults import ALWAYS, STUDIES, Launch, flip_value

SHIPPED = INPUTS / "trajectories"
HARES = SHIPPED / "hare-lynx.ini"
AT_ONCE = "--wall-time=00:00:00.001"


def table():
    return list(csv.DictReader(trophic("export", "result.h5").stdout.splitlines()))


def test_a_stopped_trajectory_is_readable_and_falls_back_to_its_older_slot():
    flags = ["--run.transient=0", "--run.duration=200"]
    whole = run(STUDIES["trajectory"], *flags, output="whole.h5")
    trophic("run", "input.ini", "-o", "result.h5", *flags, AT_ONCE, status=75)
    trophic("resume", "result.h5", AT_ONCE, status=75)
    found = summary()
    assert (found["status"], found["outcome"]) == ("partial", "pending")
    stored = found["stored"]
    assert (datasets()["x"][:stored] == whole["x"][:stored]).all()
    assert np.isnan(datasets()["x"][stored:]).all()
    assert [row["entry"] for row in table()].count("pending") == 10001
    trophic("plot", "result.h5")

    flip_value("checkpoint/orbit_state", (1, 2))
    assert "falling back to the older slot" in trophic("resume", "result.h5", ranks=3).stderr
    assert_same_bits(whole, datasets())


def test_a_stiff_orbit_with_vanishing_populations_resumes_exactly():
    source = SHIPPED / "food-chain-bursting.ini"
    flags = ["--run.duration=60", "--trajectory.sample_every=0.01", "--trajectory.exponents=1"]
    whole = run(source, *flags, output="whole.h5")
    with Launch("run", source, "-o", "result.h5", *flags, ALWAYS) as launch:
        launch.await_checkpoint().send_signal(signal.SIGUSR1)
        launch.finish()
    trophic("resume", "result.h5")
    assert_same_bits(whole, datasets())


def test_xarray_and_the_table_agree_with_the_file():
    found = run(HARES, "--trajectory.twin=1e-6", "--trajectory.section=x - 40")
    with xarray.open_dataset("result.h5", engine="h5netcdf") as opened:
        assert opened["lyapunov"].dims == ("time", "exponent")
        assert opened["y_section"].dims == ("section_time",)
        assert opened["x"].sel(time=5) == found["x"][500]
    rows = table()
    assert [row["entry"] for row in rows] == ["sample"] * 2001 + ["crossing"] * 2
    for name in ("time", "y", "x_twin", "distance"):
        assert [float(row[name]) for row in rows[:2001]] == list(found[name])
    assert [float(row["y"]) for row in rows[2001:]] == list(found["y_section"])


def test_a_variable_gives_way_to_a_dataset_of_its_name():
    found = run("""
        [equations]
        time' = 2
        [initial]
        time = 0
        [run]
        analysis = trajectory
        duration = 1
    """)
    np.testing.assert_allclose(found["time_"], 2 * found["time"], atol=1e-14)
    assert list(table()[0]) == ["time", "time_", "lyapunov_1"]


def test_a_section_that_is_never_crossed_is_named_and_the_samples_are_kept():
    told = trophic("run", HARES, "-o", "result.h5", "--trajectory.section=x - 100").stdout
    assert "never crossed: x - 100 does not rise through zero" in told
    assert summary()["section"]["range"][1] == datasets()["x"].max() - 100
    with xarray.open_dataset("result.h5", engine="h5netcdf") as opened:
        assert opened["x_section"].size == 0 and opened["x"].size == 2001


def test_an_orbit_that_blows_up_keeps_what_came_before():
    flags = ["--equations.x=x^2", "--initial.x=1", "--run.duration=2", "--trajectory.twin=1e-6"]
    told = trophic("run", SHIPPED / "malthus.ini", "-o", "result.h5", *flags).stdout
    assert "the orbit diverged" in told
    found = summary()
    assert (found["status"], found["outcome"]) == ("complete", "diverged")
    assert found["ended_at"] == pytest.approx(1)
    time, x = datasets()["time"], datasets()["x"]
    np.testing.assert_allclose(x[time < 1], 1 / (1 - time[time < 1]), rtol=1e-6)
    assert np.isnan(x[time > 1]).all() and time[-1] == 2


@pytest.mark.parametrize(
    "name, titles",
    [
        ("logistic-twins", ["cobweb", "iterate 2", "to the twin"]),
        ("food-chain-cycle", ["phase portrait", "return map", "section x - 0.7"]),
        ("euler-circle", ["flow", "Euler map"]),
    ],
)
def test_the_picture_has_the_panels_that_suit_the_model(name, titles):
    run(SHIPPED / f"{name}.ini")
    trophic("plot", "result.h5", "-o", "result.svg", "--panels=all")
    picture = Path("result.svg").read_text()
    assert [title for title in titles if f"<!-- {title} -->" not in picture] == []


@pytest.mark.parametrize(
    "line, cause",
    [
        ("[trajectory]\nsample_every = 30", "longer than the duration"),
        ("[trajectory]\nsample_every = 0.5", "whole number of steps"),
        ("[trajectory]\nsection = r - 1", "never crossed"),
        ("[trajectory]\nsection = x - uniform(0, 1)", "only on a lattice"),
        ("[trajectory]\nexponents = 2", "has only 1 exponent"),
        ("[trajectory]\niterates = 0", "from 1 to 16"),
        ("[grid]\nq = list(1, 2)", "no parameter or variable"),
    ],
)
def test_bad_input_is_refused_with_its_line(line, cause):
    head = "[model]\nfile = MODELS/logistic-map.ini\n[run]\nanalysis = trajectory\nduration = 20\n"
    told = trophic("check", write(head + line), status=2).stderr
    assert "input.ini:7" in told and cause in told
