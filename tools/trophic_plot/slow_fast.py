"""The critical manifold and the singular orbit, under the simulated one."""

from pathlib import Path

from trophic_plot import figure
from trophic_plot.figure import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from trophic_plot.result import Result
from trophic_plot.sketch import Sketch, padded


def draw(result: Result, path: Path) -> None:
    sketch = Sketch(result)
    summary = result.summary
    orbit = summary["singular_orbit"]
    solid = len(summary["variables"]) == 3
    picture = figure.new_figure(6.4, 5.4 if solid else 4.4)
    axes = picture.add_subplot(projection="3d" if solid else None)
    if solid:
        axes.view_init(elev=20, azim=-35)
        axes.grid(False)
        axes.set_box_aspect(None, zoom=0.92)
    sketch.draw(axes, "attracting_surface", "fast surface, attracting", color=SKY, lw=0.5)
    sketch.draw(axes, "repelling_surface", "fast surface, repelling", color=ORANGE, lw=0.5, ls=":")
    sketch.draw(axes, "attracting", "attracting", color=BLUE, lw=1.6)
    sketch.draw(axes, "repelling", "repelling", color=ORANGE, lw=1.6, ls="--")
    at_rest = orbit["kind"] == "equilibrium"
    if at_rest:
        sketch.draw(axes, "approach", "singular approach", color=BLACK, lw=1.6)
    sketch.draw(axes, "fast_cycle", "fast cycles", color=PURPLE, lw=1.6)
    sketch.draw(axes, "drift", "singular orbit, slow", color=BLACK, lw=2.6)
    sketch.draw(axes, "jump", "singular orbit, fast", color=BLACK, lw=1)
    crowded = any(curve.shape[1] > 20000 for curve in sketch.curves("simulated"))
    sketch.draw(axes, "simulated", "simulated", color=VERMILION, lw=0.12 if crowded else 0.7)
    marks = [("fold", "o", "white", fold["state"]) for fold in summary["folds"]]
    marks += [("crossing", "s", GREY, crossing["state"]) for crossing in summary["crossings"]]
    marks += [("delayed exit", "^", GREEN, delay["exit"]) for delay in orbit["delayed_exits"]]
    marks += [("equilibrium", "o", BLACK, orbit["minimum"])] if at_rest else []
    for label, shape, face, state in marks:
        place = ([value] for value in state.values())
        (sketch.key[label],) = axes.plot(*place, shape, mfc=face, mec=BLACK, zorder=9)
    for axis, name, side in zip("xyz", summary["variables"], summary["box"]):
        axes.set(**{f"{axis}label": name, f"{axis}lim": padded(side)})
    axes.set_title(orbit["kind"].replace("_", " "))
    figure.add_legend(picture, sketch.key, 3)
    figure.save(picture, result, path)
