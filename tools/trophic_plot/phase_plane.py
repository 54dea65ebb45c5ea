"""A phase plane with the flux across its region's boundary, or the graph of one variable's rate."""

from pathlib import Path
from typing import Any

import numpy as np

from trophic_plot import figure
from trophic_plot.figure import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from trophic_plot.result import Result
from trophic_plot.sketch import Sketch, padded

FLUX = 4


def mark_equilibria(axes: Any, result: Result, sketch: Sketch) -> None:
    for found in result.summary["equilibria"]:
        kind = found["type"]
        place = [*found["state"].values(), 0][:2]
        shape = "X" if kind == "saddle" else "o" if "node" in kind else "D"
        face = BLACK if found["stable"] else GREY if kind == "centre" else "white"
        (sketch.key[kind],) = axes.plot(*place, shape, mfc=face, mec=BLACK, ms=6, zorder=9)


def draw_line(result: Result, sketch: Sketch) -> Any:
    (name,) = result.summary["variables"]
    functions = [curve["name"] for curve in sketch.listed if curve["kind"] == "function"]
    picture = figure.new_figure(8 if functions else 5, 3.4)
    panels = picture.subplots(1, 2 if functions else 1, squeeze=False)[0]
    panels[0].axhline(0, color=GREY)
    panels[0].plot(*next(sketch.curves("rate")), color=BLUE)
    panels[0].set(xlabel=name, ylabel=f"rate of {name}")
    mark_equilibria(panels[0], result, sketch)
    for function in functions:
        sketch.draw(panels[1], "function", f"{function}({name})", function)
        panels[1].set(xlabel=name)
    return picture


def draw_directions(axes: Any, result: Result, sketch: Sketch) -> None:
    x, y, u, v, _ = next(sketch.curves("direction"))
    width, height = (high - low for low, high in result.summary["box"])
    with np.errstate(all="ignore"):
        scale = 0.028 / np.hypot(u / width, v / height)
        arrows = u * scale, v * scale
    axes.quiver(
        x, y, *arrows, angles="xy", scale_units="xy", scale=1, pivot="mid", color=GREY, width=0.003
    )


def draw_flux(plane: Any, axes: Any, result: Result, sketch: Sketch) -> None:
    """The arcs of the boundary are laid end to end."""
    region = result.summary["region"]
    floor = 0 if not region["trapping"] else np.inf
    start = 0.0
    for arc in sketch.curves("boundary"):
        length = start + np.append(0, np.cumsum(np.hypot(*np.diff(arc[:2]))))
        leaks = np.where(arc[FLUX] > floor, arc, np.nan)
        axes.plot(length, arc[FLUX], color=PURPLE)
        axes.plot(length, leaks[FLUX], color=VERMILION, lw=3)
        plane.plot(*leaks[:2], color=VERMILION, lw=3)
        axes.axvline(start, color=GREY, lw=0.5)
        start = length[-1]
    axes.axhline(0, color=GREY, zorder=0)
    verdict = "traps" if region["trapping"] else "leaks"
    axes.set(xlabel="length along the boundary", ylabel="outward flux")
    axes.set_title(f"the region {verdict} (a numerical check)")
    if not region["trapping"]:
        (sketch.key["worst leak"],) = plane.plot(
            *region["at"].values(), "*", color=VERMILION, mec=BLACK, mew=0.5, ms=11, zorder=10
        )


def draw_plane(result: Result, sketch: Sketch) -> Any:
    names, box = result.summary["variables"], result.summary["box"]
    has_region = "region" in result.summary
    picture = figure.new_figure(9 if has_region else 5.6, 4.6)
    panels = picture.subplots(1, 2 if has_region else 1, squeeze=False)[0]
    plane = panels[0]
    draw_directions(plane, result, sketch)
    sketch.draw(plane, "orbit", "orbit", color="#777777", lw=0.5)
    for name, colour in zip(names, (ORANGE, GREEN)):
        sketch.draw(plane, "nullcline", f"{name} at rest", name, color=colour, lw=1.6)
    sketch.draw(plane, "stable_separatrix", "into a saddle", color=BLUE)
    sketch.draw(plane, "unstable_separatrix", "out of a saddle", color=SKY)
    sketch.draw(plane, "stable_cycle", "stable cycle", color=BLACK, lw=2)
    sketch.draw(plane, "unstable_cycle", "unstable cycle", color=BLACK, lw=2, ls="--")
    sketch.draw(plane, "boundary", "region", color=PURPLE, lw=1.6)
    mark_equilibria(plane, result, sketch)
    if has_region:
        draw_flux(plane, panels[1], result, sketch)
    plane.set(xlabel=names[0], ylabel=names[1], xlim=padded(box[0]), ylim=padded(box[1]))
    return picture


def draw(result: Result, path: Path) -> None:
    sketch = Sketch(result)
    picture = (draw_line if len(result.summary["variables"]) == 1 else draw_plane)(result, sketch)
    held = [f"{name} = {value:g}" for name, value in result.summary["held"].items()]
    if held:
        picture.axes[0].set_title("with " + ", ".join(held))
    if sketch.key:
        figure.add_legend(picture, sketch.key, 5 if picture.get_figwidth() > 6 else 3)
    figure.save(picture, result, path)
