"""A phase plane with the flux across its region's boundary, or the graph of one variable's rate."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import style
from trophic.plotting.picture import Picture
from trophic.plotting.sketch import Sketch, padded
from trophic.plotting.stored import Array
from trophic.plotting.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION

FLUX = 4


def mark_equilibria(panel: Axes, sketch: Sketch) -> None:
    for found in sketch.summary["equilibria"]:
        kind = found["type"]
        place = [*found["state"].values(), 0][:2]
        shape = "X" if kind == "saddle" else "o" if "node" in kind else "D"
        face = BLACK if found["stable"] else GREY if kind == "centre" else "white"
        (sketch.key[kind],) = panel.plot(*place, shape, mfc=face, mec=BLACK, ms=6, zorder=9)


def frame_equilibria(panel: Axes, picture: Picture, rests: list[float], graph: Array) -> None:
    """Beyond the outermost equilibria a rate is often so large that it would flatten the rest."""
    x, rate = graph
    between = np.abs(rate[(x >= rests[0]) & (x <= rests[-1])])
    reach = 1.6 * np.nanmax(between, initial=0)
    if not 0 < 2 * reach < np.nanmax(np.abs(rate)) or picture.options.xlim:
        return
    inside = x[np.abs(rate) <= reach]
    panel.set(xlim=padded([inside.min(), inside.max()]),
              ylim=padded([max(np.nanmin(rate), -reach), min(np.nanmax(rate), reach)]))
    picture.remark(f"The rate is drawn near its equilibria; it goes on to {x[-1]:.4g}.")


def draw_rate(panel: Axes, sketch: Sketch) -> None:
    (name,) = sketch.summary["variables"]
    graph = next(sketch.curves("rate"))[:2]
    panel.axhline(0, color=GREY)
    panel.plot(*graph, color=BLUE)
    panel.set(xlabel=name, ylabel=f"rate of {name}")
    mark_equilibria(panel, sketch)
    rests = sorted(found["state"][name] for found in sketch.summary["equilibria"])
    if len(rests) > 1:
        frame_equilibria(panel, sketch.picture, rests, graph)
    low, high = panel.get_xlim()
    borders = np.array([max(low, graph[0, 0]), *rests, min(high, graph[0, -1])])
    for middle in ((borders[1:] + borders[:-1]) / 2)[np.diff(borders) > 0.05 * (high - low)]:
        panel.plot(middle, 0, ">" if np.interp(middle, *graph) > 0 else "<", color="0.4", ms=4)


def draw_functions(panel: Axes, sketch: Sketch, functions: list[str]) -> None:
    (name,) = sketch.summary["variables"]
    for function in functions:
        sketch.draw(panel, "function", f"{function}({name})", function)
    panel.set(xlabel=name, ylabel=f"{functions[0]}({name})" if len(functions) == 1 else "value")


def draw_directions(panel: Axes, sketch: Sketch) -> None:
    x, y, u, v, _ = next(sketch.curves("direction"))
    width, height = (high - low for low, high in sketch.summary["box"])
    with np.errstate(all="ignore"):
        scale = 0.028 / np.hypot(u / width, v / height)
        arrows = u * scale, v * scale
    panel.quiver(
        x, y, *arrows, angles="xy", scale_units="xy", scale=1, pivot="mid", color=GREY, width=0.003
    )


def leaks_of(arc: Array, sketch: Sketch) -> Array:
    return np.where(
        arc[FLUX] > (np.inf if sketch.summary["region"]["trapping"] else 0), arc, np.nan
    )


def draw_flux(panel: Axes, sketch: Sketch) -> None:
    """The arcs of the boundary are laid end to end."""
    start = 0.0
    for arc in sketch.curves("boundary"):
        length = start + np.append(0, np.cumsum(np.hypot(*np.diff(arc[:2]))))
        (sketch.key["region"],) = panel.plot(length, arc[FLUX], color=PURPLE)
        if np.isfinite(leaks := leaks_of(arc, sketch)[FLUX]).any():
            (sketch.key["flow out of it"],) = panel.plot(length, leaks, color=VERMILION, lw=3)
        panel.axvline(start, color=GREY, lw=0.5)
        start = length[-1]
    style.zero_line(panel)
    verdict = "traps" if sketch.summary["region"]["trapping"] else "leaks"
    panel.set(xlabel="length along the boundary", ylabel="outward flux")
    panel.set_title(f"the region {verdict} (a numerical check)")


def draw_plane(panel: Axes, sketch: Sketch) -> None:
    names, box = sketch.summary["variables"], sketch.summary["box"]
    draw_directions(panel, sketch)
    sketch.draw(panel, "orbit", "orbit", color="#777777", lw=0.5)
    for name, colour in zip(names, (ORANGE, GREEN)):
        sketch.draw(panel, "nullcline", f"{name} at rest", name, color=colour, lw=2.8, alpha=0.75)
    sketch.draw(panel, "stable_separatrix", "into a saddle", color=BLUE)
    sketch.draw(panel, "unstable_separatrix", "out of a saddle", color=SKY)
    sketch.draw(panel, "stable_cycle", "stable cycle", color=BLACK, lw=2)
    sketch.draw(panel, "unstable_cycle", "unstable cycle", color=BLACK, lw=2, ls="--")
    sketch.draw(panel, "boundary", "region", color=PURPLE, lw=1.6)
    for kind in ("orbit", "stable_cycle", "unstable_cycle"):
        for curve in sketch.curves(kind):
            style.arrow_along(panel, curve[:2], "#777777" if kind == "orbit" else BLACK)
    mark_equilibria(panel, sketch)
    if (region := sketch.summary.get("region")) and not region["trapping"]:
        for arc in sketch.curves("boundary"):
            panel.plot(*leaks_of(arc, sketch)[:2], color=VERMILION, lw=3)
        (sketch.key["worst leak"],) = panel.plot(
            *region["at"].values(), "*", color=VERMILION, mec=BLACK, mew=0.5, ms=11, zorder=10
        )
    panel.set(xlabel=names[0], ylabel=names[1], xlim=padded(box[0]), ylim=padded(box[1]))
    if np.ptp(box[0]) == np.ptp(box[1]):
        panel.set_box_aspect(1)


def compose(picture: Picture) -> None:
    sketch = Sketch(picture)
    summary = sketch.summary
    add = partial(picture.add, row="plane")
    if len(summary["variables"]) == 1:
        add("rate", partial(draw_rate, sketch=sketch), (5, 3.4))
        if functions := [c["name"] for c in summary["curves"] if c["kind"] == "function"]:
            add("functions", partial(draw_functions, sketch=sketch, functions=functions), (4, 3.4))
    else:
        add("plane", partial(draw_plane, sketch=sketch), (5.4, 4.6))
        if "region" in summary:
            add("flux", partial(draw_flux, sketch=sketch), (4, 4.6))
    if held := [f"{name} = {value:g}" for name, value in summary["held"].items()]:
        picture.remark(f"Held fixed: {', '.join(held)}.")
