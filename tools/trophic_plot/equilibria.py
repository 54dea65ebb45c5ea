"""Equilibria with their eigenvalues, or the regions of a grid in which they are stable."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from trophic_plot import planes
from trophic_plot.figure import GREY, SERIES, CannotDraw, add_legend, new_figure, save
from trophic_plot.result import Array, Result

MOST_IN_LEGEND = 12


def draw(result: Result, path: Path) -> None:
    save(picture(result), result, path)


def picture(result: Result) -> Figure:
    if "regions" not in result.summary:
        return listing(result.summary)
    if len(result.axes) > 2:
        raise CannotDraw("stability regions are drawn over one or two axes; use 'trophic export'")
    return line(result) if len(result.axes) == 1 else plane(result)


def label(found: dict[str, Any]) -> str:
    state = ", ".join(f"{value:.4g}" for value in found["state"].values())
    period = f"period {found['period']}, " if "orbit" in found else ""
    return f"({state}): {period}{found['type']}"


def listing(summary: dict[str, Any]) -> Figure:
    figure = new_figure(7.5, 3.5)
    states, spectra = figure.subplots(1, 2)
    names = summary["variables"]
    is_map = summary["kind"] == "map"
    for index, found in enumerate(summary["equilibria"]):
        colour = SERIES[index % len(SERIES)]
        look = {
            "color": colour,
            "marker": "osD^v"[index // len(SERIES) % 5],
            "markerfacecolor": colour if found["stable"] else "none",
            "linestyle": "none",
        }
        points = found.get("curve", found.get("orbit", [found["state"]]))
        across = [state[names[0]] for state in points]
        up = [state[names[1]] if len(names) > 1 else found.get("period", 0) for state in points]
        drawn = {"color": colour, "linewidth": 2} if "curve" in found else look
        states.plot(across, up, label=label(found), **drawn)
        values = np.array(found["eigenvalues"], dtype=float).reshape(-1, 2)
        spectra.plot(values[:, 0], values[:, 1], **look)
    states.set(xlabel=names[0], title="equilibria (filled if stable)")
    if len(names) > 1:
        states.set_ylabel(names[1])
    else:
        periods = {found["period"] for found in summary["equilibria"] if is_map}
        states.set(ylabel="period" if is_map else "", yticks=sorted(periods))
    spectra.set(xlabel="real part", ylabel="imaginary part", title="eigenvalues")
    if is_map:
        spectra.add_patch(Circle((0, 0), 1, fill=False, color=GREY))
        spectra.set_aspect("equal", adjustable="datalim")
    else:
        spectra.axvline(0, color=GREY, zorder=0)
    if 0 < len(summary["equilibria"]) <= MOST_IN_LEGEND:
        add_legend(figure, {line.get_label(): line for line in states.lines}, 2)
    return figure


def region_name(region: dict[str, Any]) -> str:
    count = region["stable"]
    if count == 0:
        return "none stable"
    without = f", without {', '.join(region['absent'])}" if region["absent"] else ""
    return f"{count} stable{without}"


def regions(result: Result) -> tuple[Array, list[tuple[str, str]]]:
    """Each point's kind of region, and the name and colour of each kind."""
    listed = result.summary["regions"]
    stable = result["stable"]
    zero = {name: result[dataset] == 0 for name, dataset in result.summary["datasets"].items()}
    codes = np.full(stable.shape, len(listed))
    # A region with more species absent is painted over one with fewer.
    for code, region in sorted(enumerate(listed), key=lambda item: len(item[1]["absent"])):
        within = stable == region["stable"]
        for name in region["absent"]:
            within &= zero[name]
        codes[within] = code
    colours = cycle(SERIES[:-1])
    kinds = [(region_name(r), next(colours) if r["stable"] else "#EEEEEE") for r in listed]
    return codes, kinds + [("pending", planes.PENDING)]


def plane(result: Result) -> Figure:
    figure = new_figure(5.5, 5)
    panel = figure.subplots()
    across, up = result.axes
    planes.key_beneath(panel, planes.categories(panel, across, up, *regions(result)), columns=2)
    panel.set_title("stable equilibria")
    return figure


def line(result: Result) -> Figure:
    figure = new_figure(6, 4.5)
    states, growth = figure.subplots(2, sharex=True)
    (axis,) = result.axes
    for name, dataset in result.summary["datasets"].items():
        states.plot(axis.values, result[dataset], ".", markersize=3, label=name)
    states.set_ylabel("the stable equilibrium")
    states.legend()
    growth.plot(axis.values, result["growth"], ".", markersize=3)
    growth.axhline(0, color=GREY, zorder=0)
    growth.set(xlabel=axis.label, ylabel="leading growth rate")
    growth.set_xscale("log" if axis.logarithmic else "linear")
    return figure
