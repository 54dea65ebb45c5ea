"""The picture of a sweep, chosen by the number of its axes."""

from pathlib import Path

from matplotlib.figure import Figure

from trophic_plot import sweep_line, sweep_plane
from trophic_plot.figure import save
from trophic_plot.result import Result
from trophic_plot.sweep_data import Sweep


def draw(result: Result, path: Path) -> None:
    save(picture(result), result, path)


def picture(result: Result) -> Figure:
    sweep = Sweep(result)
    by_axes = [sweep_line.point, sweep_line.orbit_diagram, sweep_plane.plane, sweep_plane.slices]
    return by_axes[min(len(sweep.axes), 3)](sweep)
