"""A grid of lattices: each variable's mean total over the grid, and its totals over time."""

from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from trophic.plotting import design, planes, style
from trophic.plotting.lattice_fields import MOST_VARIABLES, spread, time_scale
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Axis

MOST_CURVES = 40
SIZE = (3.6, 2.9)


def compose(picture: Picture) -> None:
    stored = picture.stored
    names = picture.choose(stored.variables, most=MOST_VARIABLES)
    shape = [len(axis.values) for axis in stored.axes]
    # Seeds are replicates, so the other axes come first.
    order = sorted(range(len(shape)), key=lambda j: (shape[j] == 1, stored.axes[j].name == "seed"))
    axes = [stored.axes[j] for j in order]
    means = {name: np.full(shape, np.nan) for name in names}
    for lattice in stored.summary["lattices"]:
        for name in names:
            mean = lattice["mean_totals"][name]
            means[name].flat[lattice["point"]] = np.nan if mean is None else mean
    if stored.design:
        titled = {f"mean total of {name}": values for name, values in means.items()}
        design.compose(picture, titled, np.zeros(shape, int), [("a lattice", style.BLUE)])
    else:
        is_plane = len(axes) > 1 and axes[1].name != "seed" and len(axes[1].values) > 1
        if averaged := [axis.name for axis in axes[1 + is_plane:] if axis.values.size > 1]:
            picture.remark(f"The mean totals are averaged over {', '.join(averaged)}.")
        for name in names:
            paint = partial(draw_plane if is_plane else draw_points, axes=axes,
                            means=means[name].transpose(order), name=name)
            picture.add("means", paint, SIZE, row="means")
    for name in names:
        paint = partial(draw_courses, picture=picture, coloured=order[0], name=name)
        picture.add("totals", paint, SIZE, row="totals")


def average(values: Array) -> Array:
    """Over the last axis, without the lattices that are pending or broke down."""
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(values.sum(axis=-1, where=known) / known.sum(axis=-1))


def choose_scale(panel: Axes, values: Array) -> None:
    known = values[np.isfinite(values)]
    if known.size and 0 < 30 * known.min() < known.max() < 1e12 * known.min():
        panel.set_yscale("log")


def draw_points(panel: Axes, axes: list[Axis], means: Array, name: str) -> None:
    axis = axes[0]
    means = means.reshape(len(axis.values), -1)
    panel.plot(axis.values, average(means), color=style.GREY)
    panel.plot(axis.values, means, "o", color=style.BLUE, markersize=3.5)
    planes.label_axes(panel, axis)
    panel.set_ylabel(f"mean total of {name}")
    choose_scale(panel, means)


def draw_plane(panel: Axes, axes: list[Axis], means: Array, name: str) -> None:
    across, up = axes[:2]
    means = average(means.reshape(len(across.values), len(up.values), -1))
    mesh = planes.cells(panel, across, up, means)
    bar = panel.inset_axes([1.03, 0, 0.05, 1])
    panel.figure.colorbar(mesh, cax=bar, label=f"mean total of {name}")
    panel.set_facecolor(style.GREY)


def colour_of(index: int, axis: Axis) -> object:
    if len(axis.values) <= len(style.SERIES):
        return style.SERIES[index]
    return colormaps["viridis"](Normalize(0, len(axis.values) - 1)(index))


def draw_courses(panel: Axes, picture: Picture, coloured: int, name: str) -> None:
    stored = picture.stored
    lattices = stored.summary["lattices"]
    totals = stored.file[f"{name}_total"]
    axis = stored.axes[coloured]
    named = spread(len(axis.values), len(style.SERIES))
    scale = time_scale(stored)
    sound = []
    for k in spread(len(lattices), MOST_CURVES):
        place = np.unravel_index(lattices[k]["point"], totals.shape[:-1])
        index = int(place[coloured])
        (line,) = panel.plot(scale.values, totals[place], color=colour_of(index, axis), lw=0.7)
        if index in named:
            picture.key[f"{axis.label} = {axis.values[index]:.4g}"] = line
        if np.isfinite(totals[place]).all():
            sound.append(totals[place])
    if len(lattices) > MOST_CURVES:
        picture.remark(f"The totals of {MOST_CURVES} of the {len(lattices)} lattices are drawn.")
    panel.set(xlabel=scale.label, ylabel=f"total of {name}")
    choose_scale(panel, np.ravel(sound))
    if 0 < len(sound) < len(panel.lines):
        low = 0.8 * np.min(sound) if panel.get_yscale() == "log" else min(np.min(sound), 0)
        panel.set_ylim(low, 1.2 * np.max(sound) or 1)
        picture.remark("A lattice that broke down may leave the axis.")
