"""Applies the user's scales, ranges and labels.

They act on the first panel, on the others of its name, and on any axis with the same quantity.
"""

from typing import Any

import numpy as np
from matplotlib.collections import QuadMesh

from trophic.errors import InputError
from trophic.plotting.picture import Panel, Picture
from trophic.plotting.stored import Array


def drawn_values(axes: Any, letter: str) -> Array:
    """The places, along one axis, of all that a panel shows."""
    side = "xy".index(letter)
    parts = [
        line.get_xydata()[:, side] for line in axes.lines if line.get_transform() == axes.transData
    ]
    parts += [np.array([patch.get_height()]) for bars in axes.containers if side == 1
              for patch in getattr(bars, "patches", [])]
    for mesh in axes.collections:
        if isinstance(mesh, QuadMesh):
            edges = np.unique(mesh.get_coordinates()[..., side])
            parts.append((edges[1:] + edges[:-1]) / 2)
        elif mesh.get_offset_transform() == axes.transData:
            parts.append(np.asarray(mesh.get_offsets())[:, side])
    for image in axes.images:
        first, last = image.get_extent()[2 * side:][:2]
        edges = np.linspace(first, last, image.get_array().shape[1 - side] + 1)
        parts.append((edges[1:] + edges[:-1]) / 2)
    values = np.concatenate([np.empty(0), *parts])
    return np.asarray(values[np.isfinite(values)])


def make_logarithmic(picture: Picture, panels: list[Any], letter: str) -> None:
    dropped = 0
    for axes in panels:
        values = drawn_values(axes, letter)
        positive = values[values > 0]
        if not positive.size:
            name = getattr(axes, f"get_{letter}label")() or "this picture"
            raise InputError(f"a logarithmic {letter} axis drops all of {name}: none is positive")
        dropped += values.size - positive.size
        low, high = getattr(axes, f"get_{letter}lim")()
        if low <= 0 or getattr(axes, f"get_autoscale{letter}_on")():
            margin = (positive.max() / positive.min()) ** 0.03 if np.ptp(positive) else 2
            low, high = positive.min() / margin, positive.max() * margin
        getattr(axes, f"set_{letter}lim")(low, high)
        getattr(axes, f"set_{letter}scale")("log", nonpositive="mask")
    picture.drop_from_log(dropped, letter)


def apply(picture: Picture, drawn: list[tuple[Panel, Any]]) -> None:
    options = picture.options
    first, leading = drawn[0]
    for letter in "xy":
        def label_of(axes: Any) -> str:
            return str(getattr(axes, f"get_{letter}label")())

        def follows(panel: Panel, axes: Any) -> bool:
            stacked = letter == "x" and not first.row and not panel.row
            same = label_of(axes) == label_of(leading) != "" and panel.solid == first.solid
            return panel.name == first.name or stacked or same

        panels = [axes for panel, axes in drawn if follows(panel, axes)]
        limits, label = getattr(options, f"{letter}lim"), getattr(options, f"{letter}label")
        # A panel of three dimensions takes its own logarithms.
        if letter in options.log and not first.solid:
            make_logarithmic(picture, panels, letter)
        for axes in panels:
            if limits:
                in_logarithms = first.solid and letter in options.log
                getattr(axes, f"set_{letter}lim")(np.log10(limits) if in_logarithms else limits)
            if label is not None and (label_of(axes) or letter == "y" and axes is leading):
                getattr(axes, f"set_{letter}label")(label, parse_math=False)
