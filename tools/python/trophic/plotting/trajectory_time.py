"""The panels of a trajectory that have time along them."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import style
from trophic.plotting.picture import listed
from trophic.plotting.trajectory_data import Trajectory

FEW_STEPS = 400
MOST_ROWS = 6
# Quantities share an axis if the swing of each is at least this share of the whole range.
LEAST_SWING = 0.12
WIDTH = 9


def groups_of(trajectory: Trajectory) -> list[list[str]]:
    """The quantities that share each panel."""
    names, extents = trajectory.names, trajectory.extents
    asked = trajectory.picture.option("axes")
    if asked == "shared":
        return [names]
    if asked == "separate":
        return [[name] for name in names]
    if len(trajectory.tracks) > 1:
        if len(names) > MOST_ROWS:
            trajectory.picture.remark(f"Not drawn: {listed(names[MOST_ROWS:])}; see --variables.")
        return [[name] for name in names[:MOST_ROWS]]

    def fit(group: list[str]) -> bool:
        low, high = min(extents[n][0] for n in group), max(extents[n][1] for n in group)
        sizes = [np.ptp(extents[n]) if trajectory.moves(n) else abs(extents[n][1]) for n in group]
        return all(size == 0 or size >= LEAST_SWING * (high - low) for size in sizes)

    groups: list[list[str]] = []
    for name in names:
        is_variable = name in trajectory.stored.variables
        kin = [g for g in groups if (g[0] in trajectory.stored.variables) == is_variable]
        home = next((group for group in kin if fit([*group, name])), None)
        if home is None:
            groups.append([name])
        else:
            home.append(name)
    return groups if len(groups) <= MOST_ROWS else [names]


def finish(panel: Axes, trajectory: Trajectory, label: str) -> None:
    unit = "time" if trajectory.is_flow else "step"
    panel.set(xlim=trajectory.stored.notes["span"], xlabel=unit, ylabel=label)
    panel.locator_params("x", steps=[1, 2, 5, 10], integer=not trajectory.is_flow)


def series(panel: Axes, trajectory: Trajectory, names: list[str], log10: bool = False) -> None:
    """Colour tells the quantities of one orbit apart, or else the orbits."""
    alone = len(trajectory.tracks) == 1
    for track in trajectory.tracks:
        few = not trajectory.is_flow and track.count <= FEW_STEPS and track.role != "flow"
        look = {"marker": "." if few else "", "markersize": 4, "linewidth": 0.6 if few else 0.8}
        if track.role == "twin":
            look |= {"markersize": 2, "dashes": (3, 3)}
        for k, name in enumerate(n for n in names if n in track.datasets):
            times, values = track.series(track.datasets[name])
            own = style.SERIES[trajectory.names.index(name) % len(style.SERIES)]
            with np.errstate(all="ignore"):
                (line,) = panel.plot(
                    times, np.log10(values) if log10 else values,
                    color=own if alone else track.colour,
                    linestyle="-" if alone else ["-", "--", ":", "-."][k % 4],
                    label=trajectory.stored.label(name) if track is trajectory.tracks[0] else None,
                )
            line.set(**look)
            if k == 0 and (trajectory.is_family or name in trajectory.stored.variables):
                trajectory.enter_in_key(track, line)
    if len(names) > len(style.SERIES):
        trajectory.picture.remark(f"The {len(names)} lines of one panel are not named.")
    elif len(names) > 1:
        style.legend_above(panel)
    label = ", ".join(names) if len(", ".join(names)) <= 18 else "value"
    finish(panel, trajectory, f"log$_{{10}}$ {label}" if log10 else label)


def distance(panel: Axes, trajectory: Trajectory) -> None:
    twins = trajectory.orbits if trajectory.is_family else trajectory.tracks[1:2]
    for track in twins:
        times, values = track.series("distance")
        colour = track.colour if trajectory.is_family else style.BLACK
        with np.errstate(divide="ignore"):
            marker = "." if not trajectory.is_flow and track.count <= FEW_STEPS else ""
            (line,) = panel.plot(times, np.log10(values), color=colour, lw=0.8, marker=marker, ms=4)
        if trajectory.is_family:
            trajectory.enter_in_key(track, line)
    if trajectory.is_family and len(twins) <= len(style.SERIES):
        for track, line in zip(twins, panel.lines):
            line.set_label(f"slope {trajectory.stored['twin_exponent'][track.point]:.3g}")
        style.legend_above(panel)
    elif (twin := trajectory.summary.get("twin", {})).get("exponent") is not None:
        ends = np.array([times[0], twin["fitted_until"]])
        fit = np.log10(twin["fitted_start"]) + twin["exponent"] * (ends - ends[0]) / np.log(10)
        label = f"exponent {twin['exponent']:.3g}"
        panel.plot(ends, fit, color=style.ORANGE, linewidth=2.5, zorder=1, label=label)
        panel.legend()
    finish(panel, trajectory, "log$_{10}$ distance\nto the twin")


def exponents(panel: Axes, trajectory: Trajectory) -> None:
    """The two largest: a flow's last is often so far below them that it would flatten them."""
    stored = trajectory.stored.file["lyapunov"].shape[-1]
    count = min(stored, 1 if trajectory.is_family else 2)
    if count < stored:
        trajectory.picture.remark(f"{count} of the {stored} Lyapunov exponents are drawn.")
    settled = [np.zeros(1)]
    for track in trajectory.orbits:
        for rank in range(count):
            times, estimate = track.series("lyapunov", rank)
            colour = track.colour if trajectory.is_family else style.BLACK
            (line,) = panel.plot(times, estimate, ["-", ":"][rank], color=colour, linewidth=0.8)
            settled.append(estimate[estimate.size // 10:])
        if trajectory.is_family:
            trajectory.enter_in_key(track, line)
    style.zero_line(panel)
    values = np.concatenate(settled)
    low, high = (end(values[np.isfinite(values)]) for end in (np.min, np.max))
    if high > low:
        panel.set_ylim(low - 0.3 * (high - low), high + 0.3 * (high - low))
    finish(panel, trajectory, "Lyapunov\nestimate")


def compose(trajectory: Trajectory) -> None:
    picture, file = trajectory.picture, trajectory.stored.file
    groups = groups_of(trajectory)
    for group in groups:
        paint = partial(series, trajectory=trajectory, names=group)
        picture.add("time", paint, (WIDTH, max(2.6 / len(groups), 1.3)))
    if rare := trajectory.rare():
        paint = partial(series, trajectory=trajectory, names=rare, log10=True)
        picture.add("rarity", paint, (WIDTH, 1.3), default="y" not in picture.options.log)
    if "twin" in trajectory.stored.notes["datasets"]:
        picture.add("distance", partial(distance, trajectory=trajectory), (WIDTH, 1.5))
    if "exponent" in file and "lyapunov" in file and file["lyapunov"].ndim > 1:
        last = [o.read("lyapunov", slice(o.count))[-1:, 0] for o in trajectory.orbits]
        known = bool(np.isfinite(np.concatenate([[], *last])).any())
        paint = partial(exponents, trajectory=trajectory)
        picture.add("exponents", paint, (WIDTH, 1.2), default=known and not trajectory.is_family)
