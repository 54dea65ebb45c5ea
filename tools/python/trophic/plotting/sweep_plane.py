"""Parameter planes: the regime, the largest exponent, the period and who survives."""

from functools import partial

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.ticker import FormatStrFormatter

from trophic.plotting import many, planes, style
from trophic.plotting.stored import Array, Axis
from trophic.plotting.sweep_data import PERIODIC, REGIMES, SWINGS, Sweep

MOST_SLICES = 12
MOST_MEASURED = 8


def leading_exponents(sweep: Sweep) -> tuple[Array, str]:
    """On a flow's cycle the largest exponent is 0, so the next one is shown in its place."""
    exponents = sweep["lyapunov"]
    largest = exponents[..., 0]
    on_cycle = (sweep["regime"] == PERIODIC) & (largest == 0)
    if exponents.shape[-1] == 1 or not sweep.is_flow or not on_cycle.any():
        return largest, "largest Lyapunov exponent"
    return np.where(on_cycle, exponents[..., 1], largest), "largest exponent (a cycle's 0 left out)"


def split_at_zero(exponents: Array) -> TwoSlopeNorm:
    """Each sign has its own scale, which a few extreme points do not stretch."""
    sides = [sign * exponents[np.isfinite(exponents) & (sign * exponents > 0)] for sign in (-1, 1)]
    below, above = (float(np.quantile(side, 0.98)) if side.size else 0 for side in sides)
    return TwoSlopeNorm(0, -(below or above or 1), above or below or 1)


def draw_exponents(panel: Axes, sweep: Sweep, way: int) -> None:
    exponents, title = leading_exponents(sweep)
    norm = split_at_zero(exponents)
    colours = matplotlib.colormaps["RdBu_r"].with_extremes(bad=style.GREY)
    across, up = sweep.axes
    shown = np.clip(exponents[way], norm.vmin, norm.vmax)
    image = planes.cells(panel, across, up, shown, cmap=colours, norm=norm)
    bar = planes.bar_beneath(panel, image, extend="both")
    bar.set_ticks([norm.vmin, norm.vmin / 2, 0, norm.vmax / 2, norm.vmax])
    bar.formatter = FormatStrFormatter("%.2g")
    panel.set_title(titled(sweep, title, way))


def draw_kinds(
    panel: Axes, axes: list[Axis], codes: Array, kinds: planes.Kinds, title: str
) -> None:
    style.legend_beneath(panel, planes.categories(panel, axes[0], axes[1], codes, kinds))
    panel.set_title(title)


def draw_measure(panel: Axes, sweep: Sweep, way: int, name: str, which: str) -> None:
    word = {"min": "least", "max": "greatest", "mean": "mean of"}[which]
    values = sweep.measure(name, which)[way]
    planes.quantity(panel, sweep.picture, sweep.axes, values, titled(sweep, f"{word} {name}", way))


def titled(sweep: Sweep, title: str, way: int) -> str:
    return "\n".join(filter(None, [title, sweep.ways[way]]))


def compose(sweep: Sweep) -> None:
    picture = sweep.picture
    periods, period_kinds, unit = sweep.periods()
    survivors = sweep.survivors()
    varied = not sweep.remark_if_uniform(*survivors)
    asked = bool(picture.options.variables)
    names = picture.choose(sweep.quantities) if asked else sweep.quantities[:MOST_MEASURED]
    for way in range(len(sweep.ways)):
        # Panels that the user chooses stand together, with the ways side by side.
        row = "chosen" if picture.options.panels else f"way {way}"
        add = partial(picture.add, size=planes.SIZE, row=row)

        def add_kinds(name: str, codes: Array, kinds: planes.Kinds, title: str, show: bool) -> None:
            add(name, partial(draw_kinds, axes=sweep.axes, codes=codes[way], kinds=kinds,
                              title=titled(sweep, title, way)), default=show)

        add_kinds("regime", sweep["regime"], REGIMES, "regime", True)
        if "lyapunov" in sweep:
            add("exponent", partial(draw_exponents, sweep=sweep, way=way),
                default=not asked and bool(np.isfinite(sweep["lyapunov"]).any()))
        cycles = bool(periods.any())
        add_kinds("period", periods, period_kinds, f"period: {unit}", not asked and cycles)
        add_kinds("survivors", *survivors, "who survives",
                  not asked and varied and not many.arrays_among(sweep.stored.variables))
        add_kinds("swing", sweep["swing"], SWINGS, f"swings of {sweep.observed}", False)
        add("dimension", partial(planes.quantity, picture=picture, axes=sweep.axes,
                                 values=sweep["dimension"][way],
                                 title=titled(sweep, "Kaplan-Yorke dimension", way)), default=False)
        for which in ("min", "max", "mean"):
            for name in names:
                add(which, partial(draw_measure, sweep=sweep, way=way, name=name, which=which),
                    default=asked and which == "mean")
        if way == 1:
            kinds = [("same", style.PALE), ("different", style.ORANGE)]
            differing = sweep.differing().astype(int)
            add("hysteresis", partial(draw_kinds, axes=sweep.axes, codes=differing, kinds=kinds,
                                      title="attractors of the two ways"), default=differing.any())


def slices(sweep: Sweep) -> None:
    """The last two axes, at evenly spread places of the others."""
    picture = sweep.picture
    *others, across, up = sweep.axes
    places = list(np.ndindex(sweep.pending.shape[:-2]))
    chosen = np.unique(np.linspace(0, len(places) - 1, MOST_SLICES).round().astype(int))
    if chosen.size < len(places):
        picture.remark(f"{chosen.size} of the {len(places)} slices are drawn.")

    def draw(
        panel: Axes, codes: Array, kinds: planes.Kinds, place: tuple[int, ...], name: str
    ) -> None:
        for patch in planes.categories(panel, across, up, codes[place], kinds):
            prefix = "" if name == "regime" else f"{name}: "
            picture.key[prefix + patch.get_label()] = patch
        words = [f"{axis.label} = {axis.values[i]:.4g}" for axis, i in zip(others, place[1:])]
        panel.set_title(", ".join(filter(None, [*words, sweep.ways[place[0]]])))

    survivors = sweep.survivors()
    varied = not sweep.remark_if_uniform(*survivors)
    for name, (codes, kinds), default in [
        ("regime", (sweep["regime"], REGIMES), True),
        ("period", sweep.periods()[:2], False),
        ("survivors", survivors, varied and chosen.size <= 4),
    ]:
        for index in chosen:
            paint = partial(draw, codes=codes, kinds=kinds, place=places[index], name=name)
            picture.add(name, paint, (3.3, 3), row=name, default=default)
