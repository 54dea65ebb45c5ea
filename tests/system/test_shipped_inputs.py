"""Every shipped plane, orbit diagram and basin runs, on a coarser grid; every model is valid."""

import re

import pytest

from driver import INPUTS, run, summary, trophic

FOLDERS = ["planes", "orbit-diagrams", "basins"]


def coarser_axes(path):
    text = path.read_text()
    base = re.search(r"^file = (.*)", text, re.M)
    axes = coarser_axes(path.parent / base[1]) if base else {}
    for name, ends in re.findall(r"^(\w+) = linspace\((.*), \d+\)", text, re.M):
        axes[name] = f"--grid.{name}=linspace({ends}, 4)"
    return axes


@pytest.mark.parametrize(
    "path",
    [path for folder in FOLDERS for path in sorted((INPUTS / folder).glob("*.ini"))],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_it_runs_and_decides_most_points(path):
    result = run(path, *coarser_axes(path).values())
    undecided = result["regime"] == 6 if "regime" in result else result["attractor"] == -2
    assert summary()["status"] == "complete" and undecided.mean() <= 0.25


@pytest.mark.parametrize("path", sorted((INPUTS / "models").glob("*.ini")), ids=lambda p: p.stem)
def test_a_model_says_what_it_is_and_steps(path):
    assert path.read_text().startswith("# ")
    flags = ["--run.analysis=sweep", "--run.duration=2", "--sweep.exponents=0"]
    assert "complete" in trophic("run", path, "-o", "result.h5", *flags).stdout
