"""The picture of a trajectory: its course in time, and below that whatever portraits it has."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from trophic_plot import trajectory_phase as phase
from trophic_plot import trajectory_time as timeline
from trophic_plot.figure import new_figure, save
from trophic_plot.result import Result
from trophic_plot.trajectory_data import Trajectory

Painter = Callable[[Axes], None]
MOST_ROWS = 4


def time_panels(trajectory: Trajectory) -> list[Painter]:
    variables = list(range(len(trajectory.names)))
    groups = [[i] for i in variables] if len(variables) <= MOST_ROWS else [variables]
    panels: list[Painter] = [
        partial(timeline.series, trajectory=trajectory, variables=group) for group in groups
    ]
    if trajectory.rare():
        panels.append(partial(timeline.rarity, trajectory=trajectory))
    if trajectory.twin:
        panels.append(partial(timeline.separation, trajectory=trajectory))
    if trajectory.summary["lyapunov"]:
        panels.append(partial(timeline.exponents, trajectory=trajectory))
    return panels


def phase_panels(trajectory: Trajectory) -> list[tuple[Painter, str | None]]:
    """Each with its projection."""
    dimension = len(trajectory.names)
    portraits: list[Painter] = [
        partial(phase.portrait, trajectory=trajectory, track=track)
        for track in (trajectory.flow, trajectory.orbit)
        if track and dimension > 1
    ]
    others: list[Painter] = []
    values, name = phase.return_values(trajectory)
    if graphs := trajectory.result.notes.get("graphs"):
        others.append(partial(phase.cobweb, trajectory=trajectory))
        if graphs["order"] > 1:
            others.append(partial(phase.iterate, trajectory=trajectory))
    elif values.size > 3:
        others.append(partial(phase.return_map, values=values, name=name))
    if dimension > 1 and trajectory.crossings(0).size > 0:
        others.append(partial(phase.section, trajectory=trajectory))
    projection = "3d" if dimension > 2 else None
    return [(paint, projection) for paint in portraits] + [(paint, None) for paint in others]


def draw(result: Result, path: Path) -> None:
    trajectory = Trajectory(result)
    rows, columns = time_panels(trajectory), phase_panels(trajectory)
    heights = [1.05 * len(rows) + 1] + [3.8 if len(columns) < 3 else 3] * bool(columns)
    figure = new_figure(9, sum(heights))
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]

    panels = parts[0].subplots(len(rows), sharex=True, squeeze=False)[:, 0]
    for paint, panel in zip(rows, panels):
        paint(panel)
    panels[-1].set(xlim=result.notes["span"], xlabel="time" if trajectory.is_flow else "step")
    parts[0].align_ylabels()
    if columns:
        widths = [1.35 if projection else 1 for _, projection in columns]
        cells = parts[1].add_gridspec(1, len(columns), width_ratios=widths, wspace=0.08)
        panels = []
        for cell, (paint, projection) in zip(cells, columns):
            panels.append(parts[1].add_subplot(cell, projection=projection))
            if projection is None:
                panels[-1].set_box_aspect(1)
            paint(panels[-1])
        if trajectory.flow and len(trajectory.names) > 1:
            phase.share_limits(panels[:2], min(len(trajectory.names), 3))
    save(figure, result, path)
