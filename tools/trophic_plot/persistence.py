"""Who can invade what, or the region of a grid in which all species persist."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from trophic_plot import figure, planes
from trophic_plot.result import Result

# By the dataset's code, from -2 up.
VERDICTS = {
    "pending": "white",
    "undecided": figure.GREY,
    "not all persist": figure.ORANGE,
    "all persist": figure.SKY,
}
COLOURING = {"cmap": ListedColormap(list(VERDICTS.values())), "vmin": -2.5, "vmax": 1.5}
MOST_ROWS = 64


def draw_invasions(result: Result) -> Any:
    summary = result.summary
    if not summary["invasions"]:
        raise figure.CannotDraw("the run has found no attractor with a species absent")
    species, communities = summary["species"], summary["communities"]
    if len(communities) > MOST_ROWS:
        raise figure.CannotDraw("there are too many communities for a picture; export them")
    rates = result["invasion_rate"]
    picture = figure.new_figure(3 + 0.9 * len(species), 1.1 + 0.35 * len(communities))
    axes = picture.subplots()
    signs = np.full(rates.shape, -2)
    for invasion in summary["invasions"]:
        cell = invasion["community"], species.index(invasion["invader"])
        rate = rates[cell]
        signs[cell] = int(rate > 0) if abs(rate) > (invasion["error"] or 0) else -1
        axes.text(*cell[::-1], f"{rate:.4g}", ha="center", va="center")
    axes.imshow(signs, aspect="auto", **COLOURING)
    labels = [
        f"{', '.join(each['resident']) or 'none'} ({each['regime'].replace('_', ' ')})"
        for each in communities
    ]
    axes.set_xticks(range(len(species)), species)
    axes.set_yticks(range(len(labels)), labels)
    verdict = {True: "all persist", False: "not all persist", None: "undecided"}
    axes.set(xlabel="invader", ylabel="residents")
    axes.set_title(f"invasion rates: {verdict[summary['persistent']]}")
    return picture


def draw_region(result: Result) -> Any:
    grid = result.axes
    if len(grid) > 2:
        raise figure.CannotDraw("a region of more than two axes has no picture; export it")
    pending = result.marked("pending", result["persistent"].shape)
    codes = np.where(pending, -2, result["persistent"])
    picture = figure.new_figure(5.6, 4.2)
    axes = picture.subplots()
    key: dict[str, Any] = {}
    if len(grid) == 2:
        planes.cells(axes, grid[0], grid[1], codes, **COLOURING)
    else:
        order = np.argsort(grid[0].values)
        across = grid[0].values[order]
        for name, dataset in result.summary["datasets"].items():
            rates = np.where(pending, np.nan, result[dataset])[order]
            (key[name],) = axes.plot(across, rates)
        band = {"transform": axes.get_xaxis_transform(), "marker": "s", "s": 16}
        axes.scatter(across, np.full(len(across), 0.012), c=codes[order], **band, **COLOURING)
        axes.axhline(0, color=figure.GREY, zorder=0)
        axes.set(ylabel="invasion rate")
        planes.label_axes(axes, grid[0])
    for code, (verdict, colour) in enumerate(VERDICTS.items(), -2):
        if (codes == code).any():
            key[verdict] = Patch(facecolor=colour, edgecolor=figure.GREY)
    figure.add_legend(picture, key, 4)
    return picture


def draw(result: Result, path: Path) -> None:
    picture = draw_region(result) if "axes" in result.summary else draw_invasions(result)
    figure.save(picture, result, path)
