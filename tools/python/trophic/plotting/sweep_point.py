"""The picture of a sweep of a single point."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import style
from trophic.plotting.sweep_data import REGIMES, Sweep
from trophic.plotting.sweep_line import levels

SIZE = (3.8, 3.2)


def ranges(panel: Axes, sweep: Sweep) -> None:
    names = sweep.picture.choose(sweep.quantities, most=20)
    low, high, mean = (
        np.array([sweep.measure(name, which)[0] for name in names])
        for which in ("min", "max", "mean")
    )
    panel.bar(names, mean, color=style.SKY, width=0.6)
    panel.vlines(range(len(names)), low, high, color=style.BLACK)
    panel.set(ylabel="mean, and range", title=REGIMES[sweep["regime"][0]][0])


def peaks(panel: Axes, sweep: Sweep) -> None:
    values, name = levels(sweep, sweep.observed)
    panel.plot(values[0], ".", color=style.BLUE)
    panel.set(xlabel="in order", ylabel=name)


def exponents(panel: Axes, sweep: Sweep) -> None:
    values = sweep["lyapunov"][0]
    style.zero_line(panel)
    shown = np.where(np.isfinite(values), values, np.nan)
    ranks = np.arange(1, values.size + 1)
    panel.errorbar(ranks, shown, sweep["lyapunov_error"][0], fmt="o", color=style.BLUE)
    panel.locator_params("x", integer=True)
    panel.set(xlabel="rank", ylabel="Lyapunov exponent")


def compose(sweep: Sweep) -> None:
    add = partial(sweep.picture.add, size=SIZE, row="point")
    add("ranges", partial(ranges, sweep=sweep))
    if "peaks" in sweep:
        values = sweep["peaks"][np.isfinite(sweep["peaks"])]
        varies = values.size > 1 and np.ptp(values) > 1e-6 * np.abs(values).max()
        add("peaks", partial(peaks, sweep=sweep), default=varies)
    if "lyapunov" in sweep:
        add("exponents", partial(exponents, sweep=sweep),
            default=np.count_nonzero(np.isfinite(sweep["lyapunov"])) > 1)
