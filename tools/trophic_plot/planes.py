"""Values on two axes of a grid, as coloured cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from trophic_plot.result import Array, Axis

PENDING = "#FFFFFF"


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


def categories(
    panel: Axes, across: Axis, up: Axis, codes: Array, kinds: Sequence[tuple[str, str]]
) -> list[Patch]:
    """Colours code k as `kinds[k]`, a name and a colour. Returns the key to those that occur."""
    colours = ListedColormap([colour for _, colour in kinds])
    cells(panel, across, up, codes, cmap=colours, vmin=-0.5, vmax=len(kinds) - 0.5)
    return key(kinds, codes)


def key(kinds: Sequence[tuple[str, str]], codes: Array) -> list[Patch]:
    return [
        Patch(facecolor=kinds[code][1], edgecolor="0.3", linewidth=0.4, label=kinds[code][0])
        for code in np.unique(codes)
    ]


def key_beneath(panel: Axes, patches: list[Patch], columns: int = 3) -> None:
    panel.legend(
        handles=patches,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.14),
        ncol=columns,
        columnspacing=1,
        handlelength=1.2,
        handletextpad=0.5,
    )
