"""Orbit diagrams."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from trophic.plotting import many, planes, style
from trophic.plotting.stored import Array
from trophic.plotting.sweep_data import REGIMES, Sweep

ROWS = 700
FEWEST_COLUMNS = 300
WIDTH = 8
WAY_COLOURS = [style.BLUE, style.VERMILION]


def levels(sweep: Sweep, name: str) -> tuple[Array, str]:
    """The values to draw above each point: its peaks, or else the ends of its range."""
    if "peaks" in sweep and name == sweep.observed:
        if sweep.strobe:
            return sweep["peaks"], f"{name} at whole forcing periods"
        return sweep["peaks"], f"maxima of {name}" if sweep.is_flow else name
    return (
        np.stack([sweep.measure(name, "min"), sweep.measure(name, "max")], -1),
        f"range of {name}",
    )


def limits(values: Array) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    margin = 0.03 * (high - low) or 0.05 * abs(high) or 1
    return low - margin, high + margin


def ink(values: Array, low: float, high: float) -> Array:
    """How dark each cell is: by the share of its column's values, against the column's fullest."""
    column, rank = np.nonzero((values >= low) & (values <= high))
    row = ((values[column, rank] - low) / (high - low) * (ROWS - 2)).astype(int)
    counts = np.zeros((len(values), ROWS))
    for spread in (0, 1):
        np.add.at(counts, (column, row + spread), 1)
    return np.asarray(np.sqrt(counts / np.maximum(counts.max(axis=1, keepdims=True), 1)))


def layers(sweep: Sweep, values: Array) -> list[tuple[Array, str]]:
    """The values of each colour. What both ways share is black, so that no colours are mixed."""
    if len(sweep.ways) == 1:
        return [(values[0], style.BLACK)]
    differ = (sweep.differing() | sweep.pending.any(axis=0))[:, np.newaxis]
    apart = [(np.where(differ, way, np.nan), colour) for way, colour in zip(values, WAY_COLOURS)]
    # The way with more levels goes underneath, or it would hide the other.
    apart.sort(key=lambda layer: -len(np.unique(layer[0].round(4))))
    names = {style.BLACK: "both ways", **dict(zip(WAY_COLOURS, sweep.ways))}
    sweep.picture.key |= {name: Line2D([], [], color=colour) for colour, name in names.items()}
    return [(np.where(differ, np.nan, values[0]), style.BLACK), *apart]


def raster(panel: Axes, sweep: Sweep, values: Array) -> None:
    """Many columns, as an image whose rows suit the range and scale that the user asks for."""
    picture, axis = sweep.picture, sweep.axes[0]
    leads = picture.leads("diagram")
    logarithmic = leads and "y" in picture.options.log and bool((values > 0).any())
    asked = np.array(picture.options.ylim if leads else [])
    if logarithmic:
        picture.drop_from_log(np.count_nonzero(values <= 0), "y")
        values, asked = np.log(np.where(values > 0, values, np.nan)), np.log(asked)
    low, high = (asked[0], asked[1]) if asked.size else limits(values)
    paper = np.ones((axis.values.size, ROWS, 3))
    for layer, colour in layers(sweep, values):
        darkness = ink(layer, low, high)[..., np.newaxis]
        paper = np.where(darkness > 0, 1 - darkness * (1 - np.array(to_rgb(colour))), paper)
    image = paper[np.argsort(axis.values)].swapaxes(0, 1)
    rows = np.linspace(low, high, ROWS + 1)
    rows = np.exp(rows) if logarithmic else rows
    mesh = panel.pcolormesh(planes.edges(axis), rows, image[..., 0], rasterized=True)
    mesh.set(array=None, color=image.reshape(-1, 3), linewidth=0)
    panel.set_ylim(rows[0], rows[-1])


def diagram(panel: Axes, sweep: Sweep, name: str) -> None:
    (axis,) = sweep.axes
    values, label = levels(sweep, name)
    if axis.values.size < FEWEST_COLUMNS or values.shape[-1] <= 2:
        for layer, colour in layers(sweep, values):
            across = np.repeat(axis.values, layer.shape[1])
            panel.plot(across, layer.ravel(), ".", color=colour, markersize=2.5, rasterized=True)
        panel.set_ylim(limits(values))
    else:
        raster(panel, sweep, values)
    planes.label_axes(panel, axis)
    panel.set(ylabel=label, title=sweep.ways[0] if len(sweep.ways) == 1 else "")


def means(panel: Axes, sweep: Sweep, names: list[str]) -> None:
    (axis,) = sweep.axes
    for name, colour in zip(names, style.SERIES * len(names)):
        for way, line in enumerate(["-", "--"][:len(sweep.ways)]):
            label = ", ".join(filter(None, [name, sweep.ways[way]]))
            panel.plot(
                axis.values, sweep.measure(name, "mean")[way], line, color=colour, label=label
            )
    planes.label_axes(panel, axis)
    panel.set_ylabel(f"mean of {names[0]}" if len(names) == 1 else "mean")
    if len(panel.lines) > 1:
        style.legend_above(panel)


def exponents(panel: Axes, sweep: Sweep) -> None:
    """A flow's last exponent is often so far below the others that it would flatten them."""
    (axis,) = sweep.axes
    stored = sweep["lyapunov"]
    shown = stored[..., :2]
    if stored.shape[-1] > 2:
        sweep.picture.remark(f"2 of the {stored.shape[-1]} Lyapunov exponents are drawn.")
    for spectra, colour in layers(sweep, shown):
        for rank, line in zip(spectra.T, ["-", ":"]):
            panel.plot(axis.values, rank, line, color=colour, linewidth=0.8)
    style.zero_line(panel)
    finite = shown[np.isfinite(shown)]
    if finite.size:
        panel.set_ylim(limits(np.array([np.quantile(finite, 0.01), finite.max(), 0])))
    planes.label_axes(panel, axis)
    panel.set_ylabel("exponents 1, 2" if shown.shape[-1] > 1 else "exponent")


def compose(sweep: Sweep) -> None:
    picture, axis = sweep.picture, sweep.axes[0]
    names = picture.choose(sweep.quantities, [sweep.observed])
    for name in names:
        picture.add("diagram", partial(diagram, sweep=sweep, name=name),
                    (WIDTH, max(4 / len(names), 1.8)))
    averaged = picture.options.variables or sweep.quantities[:len(style.SERIES)]
    for group in [[n] for n in averaged] if picture.option("axes") == "separate" else [averaged]:
        picture.add("mean", partial(means, sweep=sweep, names=group), (WIDTH, 2.2), default=False)
    if "lyapunov" in sweep:
        picture.add("exponents", partial(exponents, sweep=sweep), (WIDTH, 1.7),
                    default=bool(np.isfinite(sweep["lyapunov"]).any()))

    def add_strip(name: str, codes: Array, kinds: planes.Kinds, default: bool = True) -> None:
        rows = [f"{name}, {way.split()[-1]}" if len(sweep.ways) > 1 else name for way in sweep.ways]
        paint = partial(planes.strip, axis=axis, codes=codes, kinds=kinds, names=rows)
        picture.add(name, paint, (WIDTH, 0.16 * len(rows) + 0.12), default=default)

    add_strip("regime", sweep["regime"], REGIMES)
    survivors = sweep.survivors()
    add_strip("survivors", *survivors, default=not sweep.remark_if_uniform(*survivors)
              and not many.arrays_among(sweep.stored.variables))
