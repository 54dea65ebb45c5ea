"""Panels for arrays of more elements than a legend can name."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from trophic.plotting import planes, style
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Stored

MOST_NAMED = len(style.SERIES)
MOST_TICKS = 30
# Abundances this far below the greatest are left off a logarithmic axis.
DEPTH = 1e-12


def arrays_among(names: list[str]) -> dict[str, list[str]]:
    """The arrays that have too many of `names`, with those elements."""
    arrays: dict[str, list[str]] = {}
    for name in names:
        if "[" in name:
            arrays.setdefault(name.partition("[")[0], []).append(name)
    return {array: members for array, members in arrays.items() if len(members) > MOST_NAMED}


def lines(panel: Axes, picture: Picture, times: Array, values: Array, name: str) -> None:
    """`values` has a row for each time. Colour follows the order of the elements."""
    count = values.shape[1]
    curves = np.stack(np.broadcast_arrays(times, values.T), -1)
    colours = colormaps["viridis"](np.linspace(0, 0.92, count))
    panel.add_collection(LineCollection(list(curves), colors=colours, linewidths=0.5))
    panel.autoscale_view()
    panel.set_ylabel(name)
    picture.remark(f"The {count} lines of {name} run from violet to yellow in their order.")


def name_rows(panel: Axes, stored: Stored, names: list[str]) -> None:
    rows = np.unique(np.linspace(0, len(names) - 1, len(names) if len(names) <= 16 else 6))
    labels = [stored.label(names[round(row)]).partition("[")[2].rstrip("]_") for row in rows]
    panel.set_yticks(rows.round(), labels, fontsize=7)
    indices = stored.arrays[names[0].partition("[")[0]]
    panel.set_ylabel(", ".join(index["index"] for index in indices))


def heat_map(
    panel: Axes, picture: Picture, across: Array, values: Array, names: list[str], title: str
) -> None:
    image = panel.pcolormesh(across, np.arange(len(names)), values.T, shading="nearest",
                             norm=planes.colour_scale(picture, values), rasterized=True)
    name_rows(panel, picture.stored, names)
    panel.figure.colorbar(image, ax=panel, label=title, pad=0.01, fraction=0.03)


def rank_abundance(panel: Axes, picture: Picture, values: Array, title: str) -> None:
    finite = values[np.isfinite(values)]
    ranked = np.sort(finite[finite > DEPTH * finite.max(initial=0)])[::-1]
    if ranked.size < values.size:
        picture.remark(f"The ranks leave out {values.size - ranked.size} of {values.size}, which "
                       f"are absent, negative or below {DEPTH:g} of the greatest.")
    panel.semilogy(np.arange(1, ranked.size + 1), ranked, ".-", color=style.BLUE, linewidth=0.6)
    panel.locator_params("x", integer=True)
    panel.set(xlabel="rank", ylabel=title)
