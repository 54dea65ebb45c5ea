"""The panels of a sweep of a model with arrays."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import many, planes, style
from trophic.plotting.stored import Array
from trophic.plotting.sweep_data import Sweep


def means_of(sweep: Sweep, names: list[str]) -> Array:
    return np.stack([sweep.measure(name, "mean")[0] for name in names], -1)


def richness(panel: Axes, sweep: Sweep) -> None:
    values = sweep[sweep.stored.notes["richness"]]
    if len(sweep.axes) == 2:
        return planes.quantity(panel, sweep.picture, sweep.axes, values[0], "richness")
    for way, colour in zip(values, (style.BLUE, style.ORANGE)):
        panel.plot(sweep.axes[0].values, way, ".", color=colour)
    planes.label_axes(panel, sweep.axes[0])
    panel.locator_params("y", integer=True)
    panel.set_ylabel("richness")


def heat(panel: Axes, sweep: Sweep, array: str, names: list[str]) -> None:
    (axis,) = sweep.axes
    order = np.argsort(axis.values)
    many.heat_map(panel, sweep.picture, axis.values[order], means_of(sweep, names)[order], names,
                  f"mean of {array}")
    planes.label_axes(panel, axis)


def ranks(panel: Axes, sweep: Sweep, array: str, names: list[str]) -> None:
    many.rank_abundance(panel, sweep.picture, means_of(sweep, names), f"mean of {array}")


def compose(sweep: Sweep) -> None:
    add, axes = sweep.picture.add, len(sweep.axes)
    if "richness" in sweep.stored.notes and axes == 1:
        add("richness", partial(richness, sweep=sweep), (7.5, 1.4))
    elif "richness" in sweep.stored.notes and axes == 2:
        row = "chosen" if sweep.picture.options.panels else "way 0"
        add("richness", partial(richness, sweep=sweep), planes.SIZE, row=row)
    for array, names in many.arrays_among(sweep.quantities).items():
        if axes == 0:
            add("ranks", partial(ranks, sweep=sweep, array=array, names=names), (3.8, 3.2),
                row="point")
        elif axes == 1:
            add("heat", partial(heat, sweep=sweep, array=array, names=names), (7.5, 2.2))
