"""The panels of a trajectory that set its values against each other."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from trophic_plot.figure import BLACK, BLUE, GREEN, ORANGE, VERMILION
from trophic_plot.result import Array
from trophic_plot.trajectory_data import Track, Trajectory

COBWEB_STEPS = 80


def dots(count: int) -> dict[str, Any]:
    size = float(np.clip(80 / np.sqrt(count + 1), 0.7, 7))
    return dict(linestyle="", marker=".", markersize=size, markeredgewidth=0, rasterized=True)


def portrait(panel: Any, trajectory: Trajectory, track: Track) -> None:
    """The first two or three variables; `panel` has as many dimensions."""
    shown = range(min(len(trajectory.names), 3))
    values = [track.tail(i) for i in shown]
    if track is trajectory.flow:
        panel.plot(*values, ".-", color=VERMILION, linewidth=0.6, markersize=3)
    elif trajectory.is_flow:
        panel.plot(*values, color=BLUE, linewidth=0.6, rasterized=True)
    else:
        panel.plot(*values, color=BLUE, **dots(values[0].size))
    if track is trajectory.orbit:
        crossings = [trajectory.crossings(i) for i in shown]
        panel.plot(*crossings, color=ORANGE, **dots(crossings[0].size))
    if values[0].size == track.stored:
        panel.plot(*(value[:1] for value in values), "o", color=BLACK, markersize=3)
    panel.set(**{f"{axis}label": trajectory.names[i] for i, axis in zip(shown, "xyz")})
    panel.set_title("phase portrait")
    if trajectory.flow:
        step = trajectory.flow.summary["euler_step"]
        panel.set_title("flow" if track is trajectory.flow else f"Euler map, step {step:g}")
    if len(shown) == 3:
        panel.set_box_aspect(None, zoom=0.85)
        panel.locator_params(nbins=4)
        panel.tick_params(pad=0)


def share_limits(panels: list[Any], dimension: int) -> None:
    for axis in "xyz"[:dimension]:
        limits = [getattr(panel, f"get_{axis}lim")() for panel in panels]
        for panel in panels:
            panel.set(**{f"{axis}lim": (np.min(limits), np.max(limits))})


def diagonal(panel: Axes) -> None:
    limits = [*panel.get_xlim(), *panel.get_ylim()]
    ends = min(limits), max(limits)
    panel.plot(ends, ends, color="0.6", linewidth=0.5, zorder=0)
    panel.set(xlim=ends, ylim=ends)


def return_values(trajectory: Trajectory) -> tuple[Array, str]:
    name = trajectory.names[trajectory.observed]
    if "section" in trajectory.summary:
        held, shown = trajectory.held_by_section(), trajectory.observed
        if shown == held:
            shown = (held + 1) % len(trajectory.names)
        return trajectory.crossings(shown), f"{trajectory.names[shown]} on the section"
    if trajectory.is_flow:
        return trajectory.maxima(), f"maximum of {name}"
    return trajectory.orbit.tail(trajectory.observed), name


def scatter(panel: Axes, across: Array, up: Array, colour: str) -> None:
    panel.plot(across, up, color=colour, **dots(across.size))
    # Closer in, a cycle's one point would scatter by its error.
    middle = np.array([across[0], up[0]])
    panel.update_datalim([0.995 * middle, 1.005 * middle])
    panel.locator_params(nbins=4)


def return_map(panel: Axes, values: Array, name: str) -> None:
    scatter(panel, values[:-1], values[1:], BLUE)
    diagonal(panel)
    panel.set(title="return map", xlabel=name, ylabel="the next")


def section(panel: Axes, trajectory: Trajectory) -> None:
    """The first two variables that vary on the section."""
    held = trajectory.held_by_section()
    across, up = sorted(range(len(trajectory.names)), key=lambda i: i == held)[:2]
    scatter(panel, trajectory.crossings(across), trajectory.crossings(up), ORANGE)
    panel.set(xlabel=trajectory.names[across], ylabel=trajectory.names[up])
    panel.set_title(f"section {trajectory.summary['section']['expression']}", parse_math=False)


def graph(panel: Axes, trajectory: Trajectory, curve: str, colour: str) -> None:
    graphs = trajectory.result.notes["graphs"]
    ends = graphs["x"][0], graphs["x"][-1]
    panel.plot(graphs["x"], np.array(graphs[curve], float), color=colour)
    panel.set(xlim=ends, ylim=ends, xlabel=trajectory.names[0])
    diagonal(panel)


def cobweb(panel: Axes, trajectory: Trajectory) -> None:
    graph(panel, trajectory, "map", BLACK)
    orbit = trajectory.orbit
    if trajectory.summary["sample_every"] == 1:
        steps = trajectory.result.file[orbit.datasets[0]][:min(orbit.stored, COBWEB_STEPS)]
        corners = np.repeat(steps, 2)
        panel.plot(corners[:-1], corners[1:], color=BLUE, linewidth=0.6)
        panel.plot(steps[:1], steps[:1], "o", color=BLACK, markersize=3)
    panel.set(title="cobweb", ylabel="the next")


def iterate(panel: Axes, trajectory: Trajectory) -> None:
    order = trajectory.result.notes["graphs"]["order"]
    graph(panel, trajectory, "iterate", GREEN)
    panel.set(title=f"iterate {order}", ylabel=f"{order} steps later")
