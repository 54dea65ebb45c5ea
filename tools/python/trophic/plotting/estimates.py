"""Statistics with their sampling errors, over the axes of a grid or the rows of a design."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.errors import InputError
from trophic.plotting import design, planes, style
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Axis, Stored

WIDTH = 7
ROWS = [("pending", planes.PENDING), ("row of the design", style.BLUE)]


@dataclass(frozen=True)
class Estimate:
    """What one panel shows: the values and standard errors of some variables, by name."""

    panel: str
    label: str  # with {} for the name
    curves: dict[str, tuple[Array, Array]]
    default: bool = True


def read(stored: Stored, dataset: str, *part: object) -> Array:
    """With NaN where a point is pending."""
    shape = tuple(axis.values.size for axis in stored.axes)
    values = stored.read(dataset, *[slice(None)] * len(shape), *part).astype(float)
    pending = stored.marked("pending", shape)
    return np.where(pending.reshape(shape + (1,) * (values.ndim - len(shape))), np.nan, values)


def banded(panel: Axes, across: Axis, estimate: Estimate) -> None:
    """Each curve within two standard errors."""
    order = np.argsort(across.values)
    x = across.values[order]
    for name, (values, errors) in estimate.curves.items():
        y, reach = values[order], 2 * errors[order]
        (line,) = panel.plot(x, y, label=name, marker="." if x.size < 30 else "")
        panel.fill_between(x, y - reach, y + reach, color=line.get_color(), alpha=0.25, linewidth=0)
    planes.label_axes(panel, across)
    names = list(estimate.curves)
    panel.set_ylabel(estimate.label.format(names[0] if len(names) == 1 else "a variable"))
    drawn = np.concatenate([values for values, _ in estimate.curves.values()])
    drawn = drawn[np.isfinite(drawn)]
    if estimate.panel == "variance" and drawn.size and design.spans_decades(drawn):
        panel.set(yscale="log", ylim=(drawn.min() / 2, drawn.max() * 2))
    if len(names) > 1:
        style.legend_above(panel)


def compose(picture: Picture, estimates: list[Estimate]) -> None:
    stored = picture.stored
    if stored.design:
        responses = {
            estimate.label.format(name): values
            for estimate in estimates if estimate.default
            for name, (values, _) in estimate.curves.items()
        }
        done = ~stored.marked("pending", stored.axes[0].values.shape)
        first = dict(list(responses.items())[:design.MOST_RESPONSES])
        return design.compose(picture, first, done.astype(int), ROWS)
    if len(stored.axes) > 2:
        raise InputError("noisy results on more than two axes have no picture; export them")
    for estimate in estimates:
        if len(stored.axes) == 1:
            picture.add(estimate.panel, partial(banded, across=stored.axes[0], estimate=estimate),
                        (WIDTH, 1.9), default=estimate.default)
            continue
        for name, (values, _) in estimate.curves.items():
            paint = partial(planes.quantity, picture=picture, axes=stored.axes, values=values,
                            title=estimate.label.format(name))
            picture.add(estimate.panel, paint, planes.SIZE, row=name, default=estimate.default)
