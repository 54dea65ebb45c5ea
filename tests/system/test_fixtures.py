"""Files of every format must always open and resume. They are never written anew: each holds its
input in input/text, and none is chaotic, so any processor reaches the same answer."""

import os
import shutil
from functools import reduce
from itertools import product
from operator import getitem

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

import driver
from driver import DATA, datasets, summary, trophic


def check_sweep(found):
    """The logistic map's fixed point, and its cycle of period 2."""
    r = found["r"]
    multipliers = np.where(r < 3, abs(2 - r), np.sqrt(abs(4 + 2 * r - r**2)))
    assert_allclose(found["lyapunov"][:, 0], np.log(multipliers), rtol=1e-8)
    assert list(found["regime"]) == [1, 1, 1, 1, 2, 2]


def check_followed(found):
    """x' = m + x - x^3 keeps to its branch up to a fold, at m = 0.385 or its opposite."""
    x = found["x_mean"]
    assert_allclose(x**3 - x, [found["m"]] * 2, atol=1e-8)
    assert np.sign(x).tolist() == [[-1, -1, -1, -1, -1, 1], [-1, 1, 1, 1, 1, 1]]


def check_lattice(found):
    """Diffusion on a torus, then Beverton and Holt's map with a raster for its capacity."""
    u, capacity = found["u"][0], 1 + np.add.outer(range(4), range(5))
    for _ in range(20):
        u = 0.8 * u + 0.05 * sum(np.roll(u, way, axis) for way in (1, -1) for axis in (0, 1))
        u = 1.1 * u / (1 + u / capacity)
    assert_allclose(found["u"][-1], u, rtol=1e-12)


def check_trajectory(found):
    """A harmonic oscillator."""
    assert_allclose(found["x"], np.cos(np.arange(41)), atol=1e-8)
    assert_allclose(found["distance"], 1e-4, rtol=1e-4)
    assert_allclose(found["lyapunov"][1:], 0, atol=1e-8)
    assert_allclose(found["section_time"], np.arange(np.pi / 6, 40, 2 * np.pi), atol=1e-8)


def check_basins(found):
    """x' = x - x^3 keeps its sign, and 0 repels."""
    assert list(found["attractor"]) == [1, 1, 1, -2, 0, 0, 0, 0]


CHECKS = dict(
    sweep=check_sweep,
    followed=check_followed,
    lattice=check_lattice,
    trajectory=check_trajectory,
    basins=check_basins,
)


@pytest.mark.parametrize("kind", CHECKS)
@pytest.mark.parametrize(
    "version, status", [*product([1, 2, 3], ["complete", "partial"]), (4, "complete")]
)
def test_a_file_opens_and_resumes_in_its_own_format(kind, status, version):
    shutil.copyfile(DATA / f"format-{version}" / f"{kind}-{status}.h5", "result.h5")
    found = summary()
    assert (found["status"], found["damaged"]) == (status, 0) and found["done"] > 0
    pending = ",-3\n" if kind == "basins" else "pending"
    assert (pending in trophic("export", "result.h5").stdout) == (status == "partial")
    done = trophic("resume", "result.h5")
    assert "complete" in done.stdout and "checksum" not in done.stderr
    CHECKS[kind](datasets())
    with h5py.File("result.h5") as file:
        assert file.attrs["format_version"] == version


@pytest.mark.parametrize("status", ["complete", "partial"])
def test_a_file_with_arrays_opens_and_resumes(status):
    """Logistic growth to the capacities of a table, against a harvest."""
    shutil.copyfile(DATA / "format-3" / f"arrays-{status}.h5", "result.h5")
    assert summary()["status"] == status and summary()["arrays"]["x"][0]["labels"][1] == "vole"
    trophic("resume", "result.h5")
    found = datasets()
    expected = np.maximum([1, 2, 3] - found["h"][:, None], 0)
    assert_allclose(found["x_mean"], expected, atol=1e-9)
    assert_allclose(found["total_mean"], expected.sum(axis=1))
    assert list(found["richness"]) == [3, 2, 1]


@pytest.mark.parametrize("kind, sample", [
    ("ensemble", lambda found: found["x_sd"][-1] ** 2),
    ("noisy-sweep", lambda found: found["x_variance"].mean()),
    ("noisy-trajectory", lambda found: found["x"].var()),
    ("noisy-lattice", lambda found: found["x"][-1].var()),
])
def test_a_stopped_noisy_run_opens_and_resumes(kind, sample):
    """dx = -x dt + dW has the variance 1/2, of which each file has 400 samples or more."""
    shutil.copyfile(DATA / "format-4" / f"{kind}-partial.h5", "result.h5")
    found = summary()
    assert (found["status"], found["damaged"]) == ("partial", 0) and found["done"] > 0
    assert "checksum" not in trophic("resume", "result.h5").stderr
    assert sample(datasets()) == pytest.approx(0.5, rel=4 * np.sqrt(2 / 400))


def resumed(version, name):
    shutil.copyfile(DATA / f"format-{version}" / f"{name}.h5", "result.h5")
    assert summary()["status"] == name.split("-")[-1]
    assert "checksum" not in trophic("resume", "result.h5").stderr
    trophic("plot", "result.h5")
    return datasets()


@pytest.mark.parametrize("version", [1, 4])
def test_a_stopped_grid_of_lattices_resumes(version):
    """Diffusion keeps the total, which grows by r/1000 a generation."""
    found = resumed(version, "lattices-partial")
    assert_allclose(found["u_total"], (1 + found["r"][:, None] / 1000) ** np.arange(301), rtol=1e-9)


def test_a_stopped_equation_resumes():
    """A cosine decays under diffusion, and everything at the rate 0.1."""
    ripple = np.cos(np.pi * (np.arange(200) + 0.5) / 200) * np.exp(-10 * (np.pi / 20) ** 2)
    assert_allclose(resumed(4, "equation-partial")["u"][-1, 0], (1 + ripple) / np.e, atol=1e-5)


def test_fits_resume():
    resumed(1, "fit-partial")
    assert summary()["sum_of_squares"] == pytest.approx(753.716, rel=1e-6)
    resumed(4, "fit-complete")
    assert summary()["intervals"]["R0"] == pytest.approx([2.96736, 4.36135], rel=1e-4)  # SciPy's


@pytest.mark.parametrize("kind", CHECKS)
def test_files_pass_both_ways_between_builds(kind, monkeypatch):
    """TROPHIC_OTHER names a build on other libraries. Without it, this build plays both parts."""
    builds = [driver.PROGRAM, os.environ.get("TROPHIC_OTHER", driver.PROGRAM)]
    with h5py.File(DATA / "format-2" / f"{kind}-complete.h5") as file:
        source = driver.write(file["input/text"][()].decode())
    np.savetxt("capacity.csv", 1 + np.add.outer(range(4), range(5)), delimiter=",")
    for first, second in (builds, builds[::-1]):
        monkeypatch.setattr(driver, "PROGRAM", first)
        trophic("run", source, "-o", "result.h5", "--force", "--wall-time=00:00:00", status=75)
        monkeypatch.setattr(driver, "PROGRAM", second)
        trophic("resume", "result.h5")
        monkeypatch.setattr(driver, "PROGRAM", first)
        assert summary()["status"] == "complete"
        CHECKS[kind](datasets())


@pytest.mark.parametrize(
    "kind, path, expected",
    [
        ("equilibria", ("equilibria", 1, "state"), {"x1": 0, "x2": 1}),
        ("continuation", ("special_points", 0, "parameters"), {"m": 0}),
        ("phase-plane", ("equilibria", 2, "state"), {"u": 2}),
        ("slow-fast", ("singular_orbit", "time"), 3 - 2 * np.log(2)),
        ("persistence", ("communities", 1, "state"), {"u1": 1, "u2": 0, "u3": 0}),
        ("fit", ("sum_of_squares",), 753.716),
    ],
)
def test_a_finished_analysis_of_format_1_opens(kind, path, expected):
    shutil.copyfile(DATA / "format-1" / f"{kind}-complete.h5", "result.h5")
    found = summary()
    assert (found["analysis"], found["status"]) == (kind, "complete")
    assert reduce(getitem, path, found) == pytest.approx(expected, rel=1e-6, abs=1e-9)
    assert trophic("export", "result.h5").stdout.count("\n") > 1
    assert "is complete" in trophic("resume", "result.h5").stdout
