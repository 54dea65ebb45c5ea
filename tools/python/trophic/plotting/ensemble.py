"""Fan charts and the risk of extinction: in time, or at the last time over a grid."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from trophic.errors import InputError
from trophic.plotting import estimates, planes, style
from trophic.plotting.estimates import WIDTH, Estimate
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Axis

MOST_FANS = 4
MOST_PATHS = 5
BANDS = [(0, 4, 0.2, "95% of replicates"), (1, 3, 0.4, "half of them")]


class Ensemble:
    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.stored = stored = picture.stored
        names = stored.variables + stored.summary["outputs"]
        self.datasets: dict[str, dict[str, str]] = dict(zip(names, stored.notes["datasets"]))
        unit = "time" if stored.summary["kind"] == "flow" else "step"
        self.time = Axis("time", unit, stored["time"])
        self.names = picture.choose(names, most=MOST_FANS if len(stored.axes) < 2 else 2)

    def read(self, name: str, measure: str) -> Array:
        """In time for a single ensemble, and otherwise at the last time."""
        last = (-1,) if self.stored.axes else ()
        return estimates.read(self.stored, self.datasets[name][measure], *last)

    def estimate(self, panel: str, label: str, measure: str, default: bool = True) -> Estimate:
        curves = {
            name: (self.read(name, measure), self.read(name, measure + "_error"))
            for name in self.names
        }
        if measure == "extinct":
            curves = {name: own for name, own in curves.items() if (own[0] > 0).any()} or curves
            default = any((values > 0).any() for values, _ in curves.values())
        return Estimate(panel, label, curves, default)


def fan(panel: Axes, ensemble: Ensemble, name: str, across: Axis) -> None:
    order = np.argsort(across.values)
    x, quantiles = across.values[order], ensemble.read(name, "quantile")[order]
    key = ensemble.picture.key
    for low, high, opacity, label in BANDS:
        panel.fill_between(x, quantiles[:, low], quantiles[:, high], color=style.SKY, alpha=opacity,
                           linewidth=0)
        key[label] = Patch(color=style.SKY, alpha=opacity + 0.1 * low, linewidth=0)
    if "path" in ensemble.datasets[name] and across is ensemble.time:
        panel.plot(x, ensemble.read(name, "path")[:, :MOST_PATHS], color="0.35", linewidth=0.5)
        key["single replicates"] = Line2D([], [], color="0.35", linewidth=0.5)
    (key["median"],) = panel.plot(x, quantiles[:, 2], color=style.BLUE, linewidth=1.6)
    (key["mean"],) = panel.plot(x, ensemble.read(name, "mean")[order], "--", color=style.VERMILION)
    planes.label_axes(panel, across)
    panel.margins(x=0)
    when = "" if across is ensemble.time else f" at t = {ensemble.time.values[-1]:g}"
    panel.set_ylabel(ensemble.stored.label(name) + when)


def risk(panel: Axes, ensemble: Ensemble, estimate: Estimate) -> None:
    estimates.banded(panel, ensemble.time, estimate)
    panel.set_ylim(0, min(1.02, panel.get_ylim()[1]))
    panel.margins(x=0)


def extinction_times(panel: Axes, ensemble: Ensemble) -> None:
    time = ensemble.time.values
    for name in ensemble.names:
        if "ever_extinct" in ensemble.datasets[name]:
            density = np.diff(ensemble.read(name, "ever_extinct")) / np.diff(time)
            panel.stairs(density, time, label=name)
    panel.set(xlabel=ensemble.time.label, ylabel="density of extinction times")
    if len(panel.patches) > 1:
        style.legend_above(panel)


def compose(picture: Picture) -> None:
    ensemble, axes = Ensemble(picture), picture.stored.axes
    if not axes and picture.stored.notes["pending"]:
        raise InputError("the ensemble is not complete; resume it first")
    is_line = len(axes) < 2 and not picture.stored.design
    for name in ensemble.names if is_line else []:
        paint = partial(fan, ensemble=ensemble, name=name, across=(axes or [ensemble.time])[0])
        picture.add("fan", paint, (WIDTH, max(3.4 / len(ensemble.names), 1.8)))
    when = f" at t = {ensemble.time.values[-1]:g}" if axes else ""
    extinct = ensemble.estimate("risk", "share where {} is 0" + when, "extinct")
    if axes:
        return estimates.compose(picture, [
            extinct,
            ensemble.estimate("mean", "mean of {}" + when, "mean", default=not is_line),
            ensemble.estimate("sd", "deviation of {}" + when, "sd", default=False),
        ])
    picture.add("risk", partial(risk, ensemble=ensemble, estimate=extinct), (WIDTH, 2.2),
                default=extinct.default)
    picture.add("extinction-times", partial(extinction_times, ensemble=ensemble), (WIDTH, 2.2),
                default=False)
