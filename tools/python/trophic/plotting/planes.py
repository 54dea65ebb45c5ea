"""Values on two axes of a grid, as coloured cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch

from trophic.plotting import style
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Axis

Kinds = Sequence[tuple[str, str]]  # the name and the colour of each code
PENDING = "#FFFFFF"
SIZE = (3.9, 4.5)


def edges(axis: Axis) -> Array:
    """The borders of the cells around an axis's values, in rising order."""
    centres = np.sort(np.log(axis.values) if axis.logarithmic else axis.values)
    if centres[0] == centres[-1]:
        half = 0.05 * abs(centres[0]) or 0.5
        borders = np.linspace(centres[0] - half, centres[0] + half, centres.size + 1)
    else:
        middles = (centres[1:] + centres[:-1]) / 2
        borders = np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]
    return np.asarray(np.exp(borders) if axis.logarithmic else borders)


def label_axes(panel: Axes, across: Axis, up: Axis | None = None) -> None:
    """Names cannot hold a dollar sign, so a label is never taken for a formula."""
    panel.set(xlabel=across.label, xscale="log" if across.logarithmic else "linear")
    if up is not None:
        panel.set(ylabel=up.label, yscale="log" if up.logarithmic else "linear")


def cells(panel: Axes, across: Axis, up: Axis, values: Array, **colouring: Any) -> Any:
    """Draws `values[across, up]`, and returns what a colour bar needs."""
    ordered = values[np.argsort(across.values)][:, np.argsort(up.values)].T
    x, y = edges(across), edges(up)
    label_axes(panel, across, up)
    even = all(np.allclose(np.diff(e), e[1] - e[0], rtol=1e-6, atol=0) for e in (x, y))
    if not even or across.logarithmic or up.logarithmic:
        return panel.pcolormesh(x, y, ordered, rasterized=True, **colouring)
    extent = (x[0], x[-1], y[0], y[-1])
    return panel.imshow(
        ordered, origin="lower", extent=extent, aspect="auto", interpolation="nearest", **colouring
    )


def categories(panel: Axes, across: Axis, up: Axis, codes: Array, kinds: Kinds) -> list[Patch]:
    """Colours code k as `kinds[k]`. Returns the key to those that occur."""
    colours = ListedColormap([colour for _, colour in kinds])
    cells(panel, across, up, codes, cmap=colours, vmin=-0.5, vmax=len(kinds) - 0.5)
    return key(kinds, codes)


def key(kinds: Kinds, codes: Array) -> list[Patch]:
    return [
        Patch(facecolor=kinds[code][1], edgecolor="0.3", linewidth=0.4, label=kinds[code][0])
        for code in np.unique(codes)
    ]


def bar_beneath(panel: Axes, image: Any, **how: Any) -> Any:
    inset = panel.inset_axes([0.05, -0.22, 0.9, 0.045])
    return panel.figure.colorbar(image, cax=inset, orientation="horizontal", **how)


def colour_scale(picture: Picture, values: Array) -> Normalize:
    """Logarithmic if the user asks for that along z."""
    if "z" not in picture.option("log"):
        return Normalize()
    picture.drop_from_log(np.count_nonzero(values <= 0), "z")
    return LogNorm() if (values > 0).any() else Normalize()


def quantity(panel: Axes, picture: Picture, axes: list[Axis], values: Array, title: str) -> None:
    """A number at each point, with a colour bar. Grey is for those that have none."""
    panel.set(title=title, facecolor=style.GREY)
    bar_beneath(panel, cells(panel, axes[0], axes[1], values, norm=colour_scale(picture, values)))


def strip(panel: Axes, axis: Axis, codes: Array, kinds: Kinds, names: list[str]) -> None:
    """Categories along one axis: a band for each row of `codes`, with the key above."""
    rows = Axis("", "", np.arange(len(names), dtype=float))
    patches = categories(panel, axis, rows, codes.T, kinds)
    panel.set_yticks(rows.values, names)
    panel.legend(
        handles=patches, loc="lower right", bbox_to_anchor=(1, 1), ncol=6, borderaxespad=0,
        handlelength=1.2, columnspacing=1,
    )
