"""Basins of attraction, with the attractors beside them."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from trophic_plot import planes
from trophic_plot.figure import BLACK, GREY, SERIES, new_figure, save
from trophic_plot.result import Array, Axis, Result

PENDING, UNDECIDED, DIVERGENT = -3, -2, -1
MOST_IN_KEY = 12


def labels_of(result: Result) -> Array:
    """From the verdicts, since a partial file has no labels yet."""
    verdicts = result["checkpoint/verdicts"][..., 0]
    pending = result.marked("pending", verdicts.shape)
    by_entry = np.array(result.notes["labels"] + [UNDECIDED])
    found = (verdicts >= 0) & ~pending
    labels = np.where(verdicts == -1, DIVERGENT, UNDECIDED)
    labels[found] = by_entry[verdicts[found]]
    labels[pending] = PENDING
    return labels


def colour_of(label: int) -> str:
    if label < len(SERIES) - 1:
        return SERIES[label]
    return str(to_hex(matplotlib.colormaps["tab20b"](7 * label % 20)))


def name_of(attractor: dict[str, Any]) -> str:
    if "shares" in attractor:
        return f"attractor {attractor['label']}"
    kind = attractor["regime"].replace("_", " ")
    kind = f"period {attractor['period']}" if attractor["period"] else kind
    return f"{attractor['label']}: {kind}, {100 * attractor['fraction']:.3g}%"


def plane_of(labels: Array, result: Result) -> tuple[Array, Axis, Axis, str]:
    """Two axes, those over variables first, cut through the middle of any others."""
    axes, parameter = result.axes, result.summary.get("along", {}).get("parameter")
    lateness = [(axis.values.size == 1, axis.name == parameter) for axis in axes]
    order = sorted(range(len(axes)), key=lateness.__getitem__)
    middle = {j: axes[j].values.size // 2 for j in order[2:]}
    cut = ", ".join(f"{axes[j].label} = {axes[j].values[i]:.4g}" for j, i in middle.items())
    plane = labels.transpose(order)
    for index in middle.values():
        plane = plane[:, :, index]
    if len(axes) == 1:
        return plane[:, np.newaxis], axes[0], Axis("", "", np.zeros(1), False), cut
    first, second = axes[order[0]], axes[order[1]]
    if second.name == parameter:
        return plane.T, second, first, cut
    return plane, first, second, cut


def draw_basins(panel: Axes, result: Result) -> None:
    kinds = [("pending", planes.PENDING), ("undecided", GREY), ("divergent", BLACK)]
    kinds += [(name_of(a), colour_of(a["label"])) for a in result.summary["attractors"]]
    labels = labels_of(result)
    plane, across, up, cut = plane_of(labels, result)
    planes.categories(panel, across, up, plane - PENDING, kinds)
    planes.key_beneath(panel, planes.key(kinds, labels - PENDING)[:MOST_IN_KEY], columns=2)
    panel.set_title(f"basins at {cut}" if cut else "basins")
    if not up.name:
        panel.set_yticks([])


def sample_of(result: Result, part: dict[str, int]) -> Array:
    return np.asarray(result.file["attractors/sample"][part["first"]:part["first"] + part["count"]])


def draw_attractors(panel: Axes, result: Result) -> None:
    """In the first two variables."""
    for attractor in result.summary["attractors"]:
        colour, sample = colour_of(attractor["label"]), sample_of(result, attractor["samples"][0])
        x, y = np.c_[sample, np.zeros(len(sample))].T[:2]
        if attractor["regime"] == "periodic" and attractor["dimension"] == 1:
            panel.plot(np.r_[x, x[0]], np.r_[y, y[0]], color=colour)
        else:
            size = 1 if len(sample) > 500 else 7
            panel.plot(x, y, "o", color=colour, ms=size, markeredgewidth=0, rasterized=True)
    names = result.summary["variables"] + [""]
    panel.set(xlabel=names[0], ylabel=names[1], title="attractors")


def draw_ranges(panel: Axes, result: Result) -> None:
    """The first variable on each attractor, against the parameter."""
    along = result.summary["along"]
    for attractor in result.summary["attractors"]:
        colour = colour_of(attractor["label"])
        parts = sorted(attractor["samples"], key=lambda part: int(part["slice"]))
        values = [along["values"][part["slice"]] for part in parts]
        samples = [sample_of(result, part)[:, 0] for part in parts]
        ends = np.array([(sample.min(), sample.max()) for sample in samples])
        panel.plot(values, ends, ".-", color=colour)
        panel.fill_between(values, *ends.T, color=colour, alpha=0.25, linewidth=0)
    name = result.summary["variables"][0]
    panel.set(xlabel=along["parameter"], ylabel=f"range of {name}", title="attractors")


def draw_shares(panel: Axes, result: Result) -> None:
    along, attractors = result.summary["along"], result.summary["attractors"]
    order = np.argsort(along["values"])
    for attractor in attractors:
        values, shares = np.array([along["values"], attractor["shares"]])[:, order]
        panel.plot(values, shares, ".-", color=colour_of(attractor["label"]))
    panel.set(xlabel=along["parameter"], ylabel="share of the starts", ylim=(-0.03, 1.03))
    panel.set_title("resilience")


def draw(result: Result, path: Path) -> None:
    along = result.summary.get("along")
    figure = new_figure(12.6 if along else 8.6, 4.8)
    panels = figure.subplots(1, 3 if along else 2)
    draw_basins(panels[0], result)
    if not along:
        draw_attractors(panels[1], result)
    else:
        draw_ranges(panels[1], result)
        draw_shares(panels[2], result)
        if any(axis.logarithmic for axis in result.axes if axis.name == along["parameter"]):
            for panel in panels[1:]:
                panel.set_xscale("log")
    save(figure, result, path)
