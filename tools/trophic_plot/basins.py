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
    kind = attractor["regime"].replace("_", " ")
    kind = f"period {attractor['period']}" if attractor["period"] else kind
    return f"{attractor['label']}: {kind}, {100 * attractor['fraction']:.3g}%"


def plane_of(labels: Array, axes: list[Axis], parameter: str | None) -> tuple[Array, list[Axis], str]:
    """Two axes, those over variables first, cut through the middle of any others."""
    order = sorted(range(len(axes)), key=lambda j: (axes[j].values.size == 1, axes[j].name == parameter))
    kept, cut = order[:2], order[2:]
    middle = {j: axes[j].values.size // 2 for j in cut}
    title = ", ".join(f"{axes[j].label} = {axes[j].values[i]:.4g}" for j, i in middle.items())
    plane = labels.transpose(order)[(..., *middle.values())]
    if len(kept) == 1:
        return plane[:, np.newaxis], [axes[0], Axis("", "", np.zeros(1), False)], title
    if axes[kept[1]].name == parameter:
        return plane.T, [axes[kept[1]], axes[kept[0]]], title
    return plane, [axes[j] for j in kept], title


def draw_basins(panel: Axes, result: Result) -> None:
    kinds = [("pending", planes.PENDING), ("undecided", GREY), ("divergent", BLACK)]
    kinds += [(name_of(a), colour_of(a["label"])) for a in result.summary["attractors"]]
    labels = labels_of(result)
    plane, (across, up), cut = plane_of(labels, result.axes, result.summary.get("along", {}).get("parameter"))
    planes.categories(panel, across, up, plane - PENDING, kinds)
    planes.key_beneath(panel, planes.key(kinds, labels - PENDING)[:MOST_IN_KEY], columns=2)
    panel.set_title(f"basins at {cut}" if cut else "basins")
    if not up.name:
        panel.set_yticks([])


def sample_of(result: Result, part: dict[str, int]) -> Array:
    return np.asarray(result.file["attractors/sample"][part["first"]:part["first"] + part["count"]])


def draw_attractors(panel: Axes, result: Result) -> None:
    """In the first two variables; or the first one against the parameter, if there is one."""
    variables, along = result.summary["variables"], result.summary.get("along")
    for attractor in result.summary["attractors"]:
        colour = colour_of(attractor["label"])
        for part in attractor["samples"]:
            sample = sample_of(result, part)
            if along:
                x, y = np.full(len(sample), along["values"][part["slice"]]), sample[:, 0]
            else:
                x, y = sample[:, 0], sample[:, 1] if len(variables) > 1 else np.zeros(len(sample))
            if attractor["regime"] == "periodic" and attractor["dimension"] == 1:
                panel.plot(np.r_[x, x[0]], np.r_[y, y[0]], color=colour)
            else:
                size = 0.8 if len(sample) > 500 else (3 if along else 7)
                panel.plot(x, y, "o", color=colour, markersize=size, markeredgewidth=0, rasterized=True)
    names = [along["parameter"], variables[0]] if along else variables + [""]
    panel.set(xlabel=names[0], ylabel=names[1], title="attractors")


def draw_shares(panel: Axes, result: Result) -> None:
    along, attractors = result.summary["along"], result.summary["attractors"]
    order = np.argsort(along["values"])
    for attractor in attractors:
        shares = np.array(attractor["shares"])[order]
        panel.plot(np.array(along["values"])[order], shares, ".-", color=colour_of(attractor["label"]))
    panel.set(xlabel=along["parameter"], ylabel="share of the starts", ylim=(-0.03, 1.03))
    panel.set_title("resilience")


def draw(result: Result, path: Path) -> None:
    along = result.summary.get("along")
    figure = new_figure(12.6 if along else 8.6, 4.8)
    panels = figure.subplots(1, 3 if along else 2)
    draw_basins(panels[0], result)
    draw_attractors(panels[1], result)
    if along:
        draw_shares(panels[2], result)
        if any(axis.logarithmic for axis in result.axes if axis.name == along["parameter"]):
            for panel in panels[1:]:
                panel.set_xscale("log")
    save(figure, result, path)
