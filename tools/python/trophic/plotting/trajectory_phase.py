"""The panels of a trajectory that set its values against each other."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import curves_in_space, style
from trophic.plotting.picture import listed
from trophic.plotting.stored import Array
from trophic.plotting.trajectory_data import MOST_SAMPLES, Track, Trajectory

COBWEB_STEPS = 80
SQUARE, SOLID = (3.3, 3.5), (4.6, 4.3)


def coordinates(trajectory: Trajectory, values: list[Array]) -> Array:
    """As they are drawn. Matplotlib has no logarithmic axes in three dimensions."""
    points = np.array(values)
    for letter, row in zip("xyz", points):
        if is_in_logarithms(trajectory, len(values), letter):
            trajectory.picture.drop_from_log(np.count_nonzero(row <= 0), letter)
            row[:] = np.log10(np.where(row > 0, row, np.nan))
    return points


def is_in_logarithms(trajectory: Trajectory, dimension: int, letter: str) -> bool:
    picture = trajectory.picture
    return dimension == 3 and picture.leads("portrait") and letter in picture.option("log")


def portrait(panel: Any, trajectory: Trajectory, names: list[str]) -> None:
    picture = trajectory.picture
    tracks = [t for t in trajectory.tracks if t.role != "twin" and set(names) <= set(t.datasets)]
    curves = [coordinates(trajectory, [track.tail(name) for name in names]) for track in tracks]
    if trajectory.is_flow and len(curves) == 1 and len(names) == 3:
        curves[0] = curves_in_space.thin_turns(curves[0], picture, fewest=400)
    width = curves_in_space.line_width(curves)
    for track, curve in zip(tracks, curves):
        if trajectory.is_flow or track.role == "flow":
            look: dict[str, Any] = {"linewidth": width, "rasterized": True}
        else:
            look = style.dots(np.unique(curve.astype(np.float32), axis=1).shape[1])
        if trajectory.is_flow and len(names) == 2 and len(tracks) <= len(style.SERIES):
            style.arrow_along(panel, curve, track.colour)
        (line,) = panel.plot(*curve, color=track.colour, **look)
        if track.count <= MOST_SAMPLES:
            panel.plot(*curve[:, :1], "o", color=style.BLACK, markersize=3)
        else:
            picture.remark(f"The portrait has the last {MOST_SAMPLES} of {track.count} samples.")
        trajectory.enter_in_key(track, line)
    crossings = [trajectory.crossings(name) for name in names]
    if all(values.size for values in crossings):
        look = style.dots(crossings[0].size)
        panel.plot(*coordinates(trajectory, crossings), color=style.ORANGE, **look)
    for name, letter in zip(names, "xyz"):
        prefix = "log$_{10}$ " if is_in_logarithms(trajectory, len(names), letter) else ""
        panel.set(**{f"{letter}label": prefix + name})
    panel.set_title("phase portrait")
    if len(names) == 3:
        curves_in_space.set_view(panel, picture, curves)
    else:
        panel.set_box_aspect(1)
    drawn = [name for name in trajectory.names if name in trajectory.stored.variables]
    if others := [name for name in drawn if name not in names]:
        picture.remark(f"The portrait leaves out {listed(others)}.")


def diagonal(panel: Axes) -> None:
    limits = [*panel.get_xlim(), *panel.get_ylim()]
    ends = min(limits), max(limits)
    panel.plot(ends, ends, color="0.6", linewidth=0.5, zorder=0)
    panel.set(xlim=ends, ylim=ends, box_aspect=1)


def spreads(values: Array) -> bool:
    """Whether they would be more than one dot. A cycle's values differ only by their error."""
    finite = values[np.isfinite(values)]
    return bool(finite.size > 3 and np.ptp(finite[1:]) > 1e-3 * np.abs(finite).max())


def scatter(panel: Axes, across: Array, up: Array, colour: str) -> None:
    panel.plot(across, up, color=colour, **style.dots(across.size))
    middle = np.array([across[0], up[0]])
    panel.update_datalim([0.995 * middle, 1.005 * middle])
    panel.locator_params(nbins=4)
    panel.set_box_aspect(1)


def return_values(trajectory: Trajectory) -> tuple[Array, str]:
    name = trajectory.summary["observe"]
    if "section" in trajectory.summary:
        if not trajectory.crossings(name).size:
            return np.empty(0), ""
        varying = trajectory.varying_on_section()
        name = (
            varying[0] if name == varying[-1] and not spreads(trajectory.crossings(name)) else name
        )
        return trajectory.crossings(name), f"{name} on the section"
    if trajectory.is_flow:
        return np.array(trajectory.stored.notes.get("maxima", []), float), f"maximum of {name}"
    return trajectory.orbits[0].tail(name), name


def return_map(panel: Axes, values: Array, name: str) -> None:
    scatter(panel, values[:-1], values[1:], style.BLUE)
    diagonal(panel)
    panel.set(title="return map", xlabel=name, ylabel="the next")


def section(panel: Axes, trajectory: Trajectory) -> None:
    across, up = trajectory.varying_on_section()[:2]
    scatter(panel, trajectory.crossings(across), trajectory.crossings(up), style.ORANGE)
    panel.set(xlabel=across, ylabel=up)
    panel.set_title(f"section {trajectory.summary['section']['expression']}", parse_math=False)


def graphs(panel: Axes, trajectory: Trajectory, curve: str) -> None:
    """The graph of the map, or of its iterate, for each orbit."""
    for track in trajectory.orbits:
        graph = graph_of(trajectory, track)
        colour = track.colour if trajectory.is_family else style.BLACK
        (line,) = panel.plot(graph["x"], np.array(graph[curve], float), color=colour)
        trajectory.enter_in_key(track, line)
    ends = graph["x"][0], graph["x"][-1]
    panel.set(xlim=ends, ylim=ends, xlabel=trajectory.stored.variables[0])
    diagonal(panel)
    if curve == "iterate":
        panel.set(title=f"iterate {graph['order']}", ylabel=f"{graph['order']} steps later")


def graph_of(trajectory: Trajectory, track: Track) -> dict[str, Any]:
    shape = [axis.values.size for axis in trajectory.stored.axes]
    point = int(np.ravel_multi_index(track.point, shape)) if shape else 0
    return dict(trajectory.stored.notes["graphs"][point])


def cobweb(panel: Axes, trajectory: Trajectory) -> None:
    graphs(panel, trajectory, "map")
    panel.set(title="cobweb", ylabel="the next")
    if trajectory.summary["sample_every"] != 1:
        trajectory.picture.remark("The cobweb has no orbit, since not every step was sampled.")
        return
    for track in trajectory.orbits:
        dataset = track.datasets[trajectory.stored.variables[0]]
        steps = track.read(dataset, slice(min(track.count, COBWEB_STEPS)))
        corners = np.repeat(steps, 2)
        panel.plot(corners[:-1], corners[1:], color=track.colour, linewidth=0.6)
        panel.plot(steps[:1], steps[:1], "o", color=style.BLACK, markersize=3)
        if track.count > COBWEB_STEPS:
            trajectory.picture.remark(f"The cobweb has the first {COBWEB_STEPS} steps.")


def compose(trajectory: Trajectory) -> None:
    picture, variables = trajectory.picture, trajectory.stored.variables
    add = partial(picture.add, row="phase")
    names = (picture.options.variables or variables)[:3]
    if len(names) > 1 and trajectory.orbits:
        moving = [name for name in names if trajectory.moves(name)]
        names = moving if len(moving) > 1 else names
        paint = partial(portrait, trajectory=trajectory, names=names)
        solid = len(names) == 3
        add("portrait", paint, SOLID if solid else (3.8, 3.9), solid=solid, default=len(moving) > 1)
    if (known := trajectory.stored.notes.get("graphs")) and known[0] and trajectory.orbits:
        add("cobweb", partial(cobweb, trajectory=trajectory), SQUARE)
        if known[0]["order"] > 1:
            add("iterate", partial(graphs, trajectory=trajectory, curve="iterate"), SQUARE)
    elif not trajectory.is_family:
        values, name = return_values(trajectory)
        if values.size > 1:
            paint = partial(return_map, values=values, name=name)
            add("return-map", paint, SQUARE, default=spreads(values))
    if len(variables) > 1 and trajectory.crossings(variables[0]).size:
        spread = spreads(trajectory.crossings(trajectory.varying_on_section()[0]))
        add("section", partial(section, trajectory=trajectory), SQUARE, default=spread)
