"""The sweep of a noisy model: where its paths lie, and the warnings of a tipping point."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from trophic.plotting import estimates, planes, style
from trophic.plotting.estimates import WIDTH, Estimate
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array

Reader = Callable[[str, str], Array]
MOST_BARS = 24


def diagram(panel: Axes, picture: Picture, read: Reader, name: str) -> None:
    (axis,) = picture.stored.axes
    order = np.argsort(axis.values)
    x, mean = axis.values[order], read(name, "mean")[order]
    low, high = read(name, "min")[order], read(name, "max")[order]
    deviation = np.sqrt(read(name, "variance")[order])
    near = np.fmax(mean - deviation, low), np.fmin(mean + deviation, high)
    for ends, opacity, label in [((low, high), 0.2, "range"), (near, 0.5, "one deviation")]:
        panel.fill_between(x, *ends, color=style.SKY, alpha=opacity, linewidth=0)
        picture.key[label] = Patch(color=style.SKY, alpha=opacity, linewidth=0)
    (picture.key["mean"],) = panel.plot(x, mean, color=style.BLUE)
    unsettled = estimates.read(picture.stored, picture.stored.notes["datasets"]["unsettled"]) > 0
    if (marked := unsettled[order]).any():
        (picture.key["unsettled"],) = panel.plot(x[marked], mean[marked], "x", markersize=4,
                                                 color=style.VERMILION)
    planes.label_axes(panel, axis)
    panel.set_ylabel(name)


def bars(panel: Axes, read: Reader, names: list[str]) -> None:
    """For a single point."""
    low, mean, high, variance = (
        np.array([read(name, measure) for name in names])
        for measure in ("min", "mean", "max", "variance")
    )
    panel.vlines(names, low, high, color=style.SKY, label="range")
    panel.errorbar(names, mean, np.sqrt(variance), fmt="o", color=style.BLUE, capsize=3,
                   label="mean and deviation")
    panel.margins(x=0.3)
    style.legend_above(panel)


def compose(picture: Picture) -> None:
    stored = picture.stored
    known = stored.variables + stored.summary["outputs"]
    datasets = dict(zip(known, stored.notes["datasets"]["quantities"]))

    def read(name: str, measure: str) -> Array:
        return estimates.read(stored, datasets[name][measure])

    if not stored.axes:
        paint = partial(bars, read=read, names=picture.choose(known, most=MOST_BARS))
        return picture.add("ranges", paint, (WIDTH, 3))
    names = picture.choose(known, [stored.summary["observe"]])
    is_line = len(stored.axes) == 1 and not stored.design
    for name in names if is_line else []:
        picture.add("diagram", partial(diagram, picture=picture, read=read, name=name),
                    (WIDTH, max(3 / len(names), 1.8)))
    shown = [
        Estimate(measure, label,
                 {n: (read(n, measure), read(n, f"{measure}_error")) for n in names},
                 default=measure != "mean" or not is_line)
        for measure, label in [("mean", "mean of {}"), ("variance", "variance of {}"),
                               ("autocorrelation", "autocorrelation of {}")]
    ]
    if "lyapunov" in stored.file:
        largest = estimates.read(stored, "lyapunov", 0), estimates.read(stored, "lyapunov_error", 0)
        shown.append(Estimate("exponents", "largest exponent",
                              {names[0]: (largest[0], largest[1] / 3)}))
    estimates.compose(picture, shown)
