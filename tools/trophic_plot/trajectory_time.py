"""The panels of a trajectory that have time along them."""

import numpy as np
from matplotlib.axes import Axes

from trophic_plot.figure import BLACK, BLUE, ORANGE, SERIES, VERMILION
from trophic_plot.trajectory_data import Trajectory

FEW_STEPS = 400


def legend_above(panel: Axes) -> None:
    if len(panel.lines) <= len(SERIES):
        panel.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncol=8, borderaxespad=0)


def series(panel: Axes, trajectory: Trajectory, variables: list[int]) -> None:
    """One variable with its twin and flow, or several without."""
    orbit = trajectory.orbit
    few = not trajectory.is_flow and orbit.stored <= FEW_STEPS
    style = {"marker": "." if few else "", "markersize": 4, "linewidth": 0.6 if few else 0.8}
    if len(variables) > 1:
        for i in variables:
            panel.plot(*orbit.series(orbit.datasets[i]), label=trajectory.names[i], **style)
        legend_above(panel)
    else:
        (i,) = variables
        label = "Euler map" if trajectory.flow else "orbit"
        panel.plot(*orbit.series(orbit.datasets[i]), color=BLUE, label=label, **style)
        if twin := trajectory.twin:
            panel.plot(*twin.series(twin.datasets[i]), color=ORANGE, label="twin", **style)
        if flow := trajectory.flow:
            panel.plot(*flow.series(flow.datasets[i]), color=VERMILION, label="flow")
        if i == 0 and (twin or flow):
            legend_above(panel)
        panel.set_ylabel(trajectory.names[i])


def rarity(panel: Axes, trajectory: Trajectory) -> None:
    orbit, rare = trajectory.orbit, trajectory.rare()
    for i in rare:
        times, values = orbit.series(orbit.datasets[i])
        panel.plot(times, np.log10(values), label=trajectory.names[i], linewidth=0.8)
    if len(rare) == 1:
        panel.set_ylabel(f"log$_{{10}}$ {trajectory.names[rare[0]]}")
    else:
        panel.set_ylabel("log$_{10}$")
        legend_above(panel)


def separation(panel: Axes, trajectory: Trajectory) -> None:
    assert trajectory.twin
    times, distance = trajectory.twin.series("distance")
    with np.errstate(divide="ignore"):
        panel.plot(times, np.log10(distance), color=BLACK, linewidth=0.8)
    twin = trajectory.twin.summary
    if twin["exponent"] is not None:
        ends = np.array([times[0], twin["fitted_until"]])
        line = np.log10(twin["fitted_start"]) + twin["exponent"] * (ends - ends[0]) / np.log(10)
        panel.plot(ends, line, color=VERMILION, label=f"exponent {twin['exponent']:.3g}")
        panel.legend()
    panel.set_ylabel("log$_{10}$ distance\nto the twin")


def exponents(panel: Axes, trajectory: Trajectory) -> None:
    """The two largest: a flow's last is often so far below them that it would flatten them."""
    count = min(len(trajectory.summary["lyapunov"]), 2)
    settled = [np.zeros(1)]
    for rank in range(count):
        times, estimate = trajectory.orbit.series("lyapunov", rank)
        panel.plot(times, estimate, color=BLACK, linestyle=["-", ":"][rank], linewidth=0.8)
        settled.append(estimate[estimate.size // 10:])
    panel.axhline(0, color="0.6", linewidth=0.5, zorder=0)
    values = np.concatenate(settled)
    low, high = (end(values[np.isfinite(values)]) for end in (np.min, np.max))
    if high > low:
        panel.set_ylim(low - 0.3 * (high - low), high + 0.3 * (high - low))
    panel.set_ylabel("Lyapunov\nestimate")
