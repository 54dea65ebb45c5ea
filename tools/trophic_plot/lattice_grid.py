"""A grid of lattices: each variable's mean total over the grid, and its totals over time."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from trophic_plot import figure, planes
from trophic_plot.lattice_fields import MOST_VARIABLES, spread
from trophic_plot.result import Array, Axis, Result

MOST_CURVES = 40


def draw(result: Result, path: Path) -> None:
    lattices = result.summary["lattices"]
    names = result.summary["variables"][:MOST_VARIABLES]
    picture = figure.new_figure(max(3.4 * len(names), 6), 5.6)
    panels = picture.subplots(2, len(names), squeeze=False)
    shape = [len(axis.values) for axis in result.axes]
    # Seeds are replicates, so the other axes come first.
    order = sorted(range(len(shape)), key=lambda j: (shape[j] == 1, result.axes[j].name == "seed"))
    axes = [result.axes[j] for j in order]
    for name, (above, below) in zip(names, panels.T):
        means = np.full(shape, np.nan)
        for lattice in lattices:
            mean = lattice["mean_totals"][name]
            means.flat[lattice["point"]] = np.nan if mean is None else mean
        if len(axes) > 1 and axes[1].name != "seed" and len(axes[1].values) > 1:
            draw_plane(above, axes, means.transpose(order), name)
        else:
            draw_points(above, axes[0], means.transpose(order), name)
        draw_courses(below, result, order[0], name)
    if panels[1][-1].lines:
        label_courses(panels[1][-1], axes[0])
    figure.save(picture, result, path)


def average(values: Array) -> Array:
    """Over the last axis, without the lattices that are pending or broke down."""
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(values.sum(axis=-1, where=known) / known.sum(axis=-1))


def choose_scale(panel: Axes, values: Array) -> None:
    known = values[np.isfinite(values)]
    if known.size and 0 < 30 * known.min() < known.max() < 1e12 * known.min():
        panel.set_yscale("log")


def draw_points(panel: Axes, axis: Axis, means: Array, name: str) -> None:
    means = means.reshape(len(axis.values), -1)
    panel.plot(axis.values, average(means), color=figure.GREY)
    panel.plot(axis.values, means, "o", color=figure.BLUE, markersize=3.5)
    planes.label_axes(panel, axis)
    panel.set_ylabel(f"mean total of {name}")
    choose_scale(panel, means)


def draw_plane(panel: Axes, axes: list[Axis], means: Array, name: str) -> None:
    across, up = axes[:2]
    means = average(means.reshape(len(across.values), len(up.values), -1))
    mesh = planes.cells(panel, across, up, means)
    panel.figure.colorbar(mesh, ax=panel, label=f"mean total of {name}")
    panel.set_facecolor(figure.GREY)


def colour_of(index: int, axis: Axis) -> object:
    if len(axis.values) <= len(figure.SERIES):
        return figure.SERIES[index]
    return colormaps["viridis"](Normalize(0, len(axis.values) - 1)(index))


def draw_courses(panel: Axes, result: Result, coloured: int, name: str) -> None:
    lattices = result.summary["lattices"]
    totals = result.file[f"{name}_total"]
    axis = result.axes[coloured]
    for k in spread(len(lattices), MOST_CURVES):
        place = np.unravel_index(lattices[k]["point"], totals.shape[:-1])
        index = int(place[coloured])
        label = f"{axis.values[index]:.4g}"
        panel.plot(totals[place], color=colour_of(index, axis), linewidth=0.7, label=label)
    panel.set(xlabel="generation", ylabel=f"total of {name}")
    choose_scale(panel, np.ravel([line.get_ydata() for line in panel.lines]))


def label_courses(panel: Axes, axis: Axis) -> None:
    lines = list({line.get_label(): line for line in panel.lines}.values())
    shown = [lines[k] for k in spread(len(lines), len(figure.SERIES))]
    panel.legend(handles=shown, title=axis.label, loc="center left", bbox_to_anchor=(1, 0.5))
