"""The critical manifold and the singular orbit, under the simulated one."""

from functools import partial
from typing import Any

import numpy as np

from trophic.errors import InputError
from trophic.plotting import curves_in_space
from trophic.plotting.picture import Picture
from trophic.plotting.sketch import Sketch, padded
from trophic.plotting.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION

MOST_FAST_CYCLES = 8


def draw_orbits(panel: Any, sketch: Sketch, rows: list[int]) -> None:
    draw = partial(sketch.draw, panel, rows=rows)
    if sketch.summary["singular_orbit"]["kind"] == "equilibrium":
        draw("approach", "singular approach", color=BLACK, lw=1.6)
    cycles = list(sketch.curves("fast_cycle"))
    for curve in cycles[::len(cycles) // MOST_FAST_CYCLES + 1]:
        (sketch.key["fast cycles"],) = panel.plot(*curve[rows], color=PURPLE, lw=1.2)
    draw("drift", "singular orbit, slow", color=BLACK, lw=2.6)
    draw("jump", "singular orbit, fast", color=BLACK, lw=1)
    for curve in sketch.curves("simulated"):
        thinned = curves_in_space.thin_turns(curve, sketch.picture)
        (sketch.key["simulated"],) = panel.plot(*thinned[rows], color=VERMILION, lw=0.6)


def draw_marks(panel: Any, sketch: Sketch, rows: list[int]) -> None:
    summary, orbit = sketch.summary, sketch.summary["singular_orbit"]
    marks = [("fold", "o", "white", fold["state"]) for fold in summary["folds"]]
    marks += [("crossing", "s", GREY, crossing["state"]) for crossing in summary["crossings"]]
    marks += [("delayed exit", "^", GREEN, delay["exit"]) for delay in orbit["delayed_exits"]]
    if orbit["kind"] == "equilibrium":
        marks.append(("equilibrium", "o", BLACK, orbit["minimum"]))
    for label, shape, face, state in marks:
        place = np.array(list(state.values()))[rows, np.newaxis]
        (sketch.key[label],) = panel.plot(*place, shape, mfc=face, mec=BLACK, zorder=9)


def draw_view(panel: Any, sketch: Sketch, rows: list[int]) -> None:
    """`rows` are the variables along the panel's axes."""
    summary = sketch.summary
    draw = partial(sketch.draw, panel, rows=rows)
    if len(rows) == 3:
        draw("attracting_surface", "fast surface, attracting", color=SKY, lw=0.4)
        draw("repelling_surface", "fast surface, repelling", color=ORANGE, lw=0.4, ls=":")
    draw("attracting", "attracting", color=BLUE, lw=1.6)
    draw("repelling", "repelling", color=ORANGE, lw=1.6, ls="--")
    draw("slow_nullcline", f"{summary['variables'][-1]} at rest", color=GREEN, lw=1.4, ls="-.")
    draw_orbits(panel, sketch, rows)
    draw_marks(panel, sketch, rows)
    for letter, row in zip("xyz", rows):
        panel.set(**{f"{letter}label": summary["variables"][row],
                     f"{letter}lim": padded(summary["box"][row])})
    if len(rows) == 3:
        kinds = ("simulated", "drift", "jump", "approach", "attracting")
        curves = [curve[rows] for kind in kinds for curve in sketch.curves(kind)]
        curves_in_space.set_view(panel, sketch.picture, curves)
        panel.grid(False)
    if len(rows) == len(summary["variables"]):
        panel.set_title(summary["singular_orbit"]["kind"].replace("_", " "))


def compose(picture: Picture) -> None:
    sketch = Sketch(picture)
    known = sketch.summary["variables"]
    rows = [known.index(name) for name in picture.choose(known)]
    if len(rows) not in (2, 3):
        raise InputError("a slow-fast picture needs two or three variables")
    add = partial(picture.add, row="views")
    solid = len(rows) == 3
    add(
        "portrait",
        partial(draw_view, sketch=sketch, rows=rows),
        (5.4, 4.8) if solid else (6.4, 4.4),
        solid=solid,
    )
    for row in rows[:2] if solid else []:
        add("projections", partial(draw_view, sketch=sketch, rows=[rows[2], row]), (3.7, 4.2))
