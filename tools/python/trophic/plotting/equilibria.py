"""Equilibria with their eigenvalues, or the regions of a grid in which they are stable."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from trophic.errors import InputError
from trophic.plotting import design, many, planes, style
from trophic.plotting.picture import Picture, listed
from trophic.plotting.stored import Array, Stored

MOST_IN_LEGEND = 12


def label(found: dict[str, Any]) -> str:
    values = [f"{value:.4g}" for value in found["state"].values()]
    period = f"period {found['period']}, " if "orbit" in found else ""
    return f"({', '.join(values[:5])}{', ...' * (len(values) > 5)}): {period}{found['type']}"


def look_of(index: int, found: dict[str, Any]) -> dict[str, Any]:
    colour = style.SERIES[index % len(style.SERIES)]
    return {
        "color": colour,
        "marker": "osD^v"[index // len(style.SERIES) % 5],
        "markerfacecolor": colour if found["stable"] else "none",
        "linestyle": "none",
    }


def states_of(found: dict[str, Any]) -> list[dict[str, float]]:
    return list(found.get("curve", found.get("orbit", [found.get("outputs", {}) | found["state"]])))


def scatter_states(panel: Axes, summary: dict[str, Any], names: list[str]) -> None:
    for index, found in enumerate(summary["equilibria"]):
        points = states_of(found)
        across = [state.get(names[0], np.nan) for state in points]
        up = [
            state.get(names[1], np.nan) if names[1:] else found.get("period", 0) for state in points
        ]
        look = look_of(index, found)
        panel.plot(across, up, **({"color": look["color"], "lw": 2} if "curve" in found else look))
    panel.set(xlabel=names[0], title="equilibria (filled if stable)")
    if len(names) > 1:
        panel.set_ylabel(names[1])
    else:
        periods = {found["period"] for found in summary["equilibria"] if "period" in found}
        panel.set(ylabel="period" if periods else "", yticks=sorted(periods))


def bars_of_states(panel: Axes, summary: dict[str, Any], names: list[str]) -> None:
    """For more variables than a plane has room for, or a single equilibrium."""
    equilibria = summary["equilibria"]
    width = 0.8 / len(equilibria)
    for index, found in enumerate(equilibria):
        look, state = look_of(index, found), states_of(found)[0]
        places = np.arange(len(names)) - 0.4 + (index + 0.5) * width
        panel.bar(places, [state.get(name, np.nan) for name in names], 0.85 * width,
                  color=look["markerfacecolor"], edgecolor=look["color"])
    panel.set_xticks(range(len(names)), names, rotation=90 * (len(names) > 8))
    panel.set(ylabel="value", title="equilibria (filled if stable)")


def spectra(panel: Axes, summary: dict[str, Any]) -> None:
    for index, found in enumerate(summary["equilibria"]):
        values = np.array(found["eigenvalues"], dtype=float).reshape(-1, 2)
        size = 6 if len(values) <= many.MOST_TICKS else 2.5
        panel.plot(values[:, 0], values[:, 1], markersize=size, **look_of(index, found))
    panel.set(xlabel="real part", ylabel="imaginary part", title="eigenvalues")
    if summary["kind"] == "map":
        panel.add_patch(Circle((0, 0), 1, fill=False, color=style.GREY))
        panel.set_aspect("equal", adjustable="datalim")
    else:
        panel.axvline(0, color=style.GREY, zorder=0)


def stages(panel: Axes, stored: Stored, member: str, title: str) -> None:
    values = stored.summary["stages"][member]
    panel.bar(range(len(values)), list(values.values()), color=style.SKY)
    ticks = range(0, len(values), -(-len(values) // 12))
    panel.set_xticks(ticks, [stored.label(stored.variables[k]) for k in ticks], rotation=90)
    panel.set_title(title)


def elasticities(panel: Axes, stored: Stored) -> None:
    values = np.array(stored.summary["stages"]["elasticities"], float)
    end = len(values) + 0.5
    image = panel.imshow(np.where(values == 0, np.nan, values), extent=(0.5, end, end, 0.5))
    panel.figure.colorbar(image, ax=panel, fraction=0.05)
    panel.locator_params(integer=True)
    panel.set(xlabel="from stage", ylabel="to stage", title="elasticities")


def compose_stages(picture: Picture) -> None:
    stored = picture.stored
    add = partial(picture.add, size=(3.9, 3.5), row="listing")
    add("distribution", partial(stages, stored=stored, member="stable_distribution",
                                title="stable stage distribution"))
    add("values", partial(stages, stored=stored, member="reproductive_values",
                          title="reproductive values"))
    add("elasticities", partial(elasticities, stored=stored))
    picture.remark(f"It grows by the factor {stored.summary['stages']['growth_factor']:.6g} in a "
                   "unit of time.")


def compose_listing(picture: Picture) -> None:
    stored, summary = picture.stored, picture.stored.summary
    equilibria = summary["equilibria"]
    if not equilibria:
        raise InputError("the run has no result yet; resume it")
    outputs = list(equilibria[0].get("outputs", {}))
    names = picture.choose(stored.variables + outputs, stored.variables)
    points = sum(len(states_of(found)) for found in equilibria)
    as_bars = points == len(equilibria) <= 8 and (len(names) > 2 or points == 1)
    add = partial(picture.add, size=(3.9, 3.5), row="listing")
    is_linear = "elasticities" in summary.get("stages", {})
    if len(equilibria) == 1 and len(names) > many.MOST_TICKS:
        state = np.array([states_of(equilibria[0])[0][name] for name in names])
        add("states", partial(many.rank_abundance, picture=picture, values=state, title="value"),
            default=bool(state.any()))
    else:
        if not as_bars and names[2:]:
            picture.remark(f"Not drawn: {listed(names[2:])}; see --variables.")
        paint = bars_of_states if as_bars else scatter_states
        add("states", partial(paint, summary=summary, names=names), default=not is_linear)
    if is_linear:
        compose_stages(picture)
    add("eigenvalues", partial(spectra, summary=summary),
        default=sum(len(found["eigenvalues"]) for found in equilibria) > 1)
    for index, found in enumerate(equilibria[:0 if is_linear else MOST_IN_LEGEND]):
        picture.key[label(found)] = Line2D([], [], **look_of(index, found))
    if len(equilibria) > MOST_IN_LEGEND:
        picture.remark(f"The legend names {MOST_IN_LEGEND} of the {len(equilibria)} equilibria.")


def region_name(region: dict[str, Any]) -> str:
    count = region["stable"]
    if count == 0:
        return "none stable"
    without = f", without {listed(region['absent'])}" if region["absent"] else ""
    return f"{count} stable{without}"


def regions(stored: Stored) -> tuple[Array, planes.Kinds]:
    """Each point's kind of region, and the name and colour of each kind."""
    found = stored.summary["regions"]
    stable = stored["stable"]
    zero = {name: stored[dataset] == 0 for name, dataset in stored.summary["datasets"].items()}
    codes = np.full(stable.shape, len(found))
    # A region with more species absent is painted over one with fewer.
    for code, region in sorted(enumerate(found), key=lambda item: len(item[1]["absent"])):
        within = stable == region["stable"]
        for name in region["absent"]:
            within &= zero[name]
        codes[within] = code
    colours = cycle(colour for colour in style.SERIES if colour != style.BLACK)
    kinds = [(region_name(r), next(colours) if r["stable"] else style.PALE) for r in found]
    return codes, kinds + [("pending", planes.PENDING)]


def draw_regions(panel: Axes, stored: Stored) -> None:
    across, up = stored.axes
    style.legend_beneath(panel, planes.categories(panel, across, up, *regions(stored)), 4.6)
    panel.set_title("stable equilibria")


def draw_line(panel: Axes, stored: Stored, series: dict[str, Array], name: str) -> None:
    (axis,) = stored.axes
    for own, values in series.items():
        panel.plot(axis.values, values, ".", markersize=3, label=own)
    planes.label_axes(panel, axis)
    panel.set_ylabel(name)
    if len(series) > 1:
        style.legend_above(panel)
    elif "growth" in series:
        style.zero_line(panel)


def compose(picture: Picture) -> None:
    stored = picture.stored
    if "regions" not in stored.summary:
        return compose_listing(picture)
    datasets = stored.summary["datasets"] | stored.summary.get("outputs", {})
    most = design.MOST_RESPONSES if stored.design else len(style.SERIES)
    states = {name: stored[datasets[name]] for name in picture.choose(list(datasets), most=most)}
    if stored.design:
        design.compose(picture, states, *regions(stored))
    elif len(stored.axes) == 1:
        for name, series, title in [
            ("states", states, "the stable equilibrium"),
            ("growth", {"growth": stored["growth"]}, "leading growth rate"),
        ]:
            picture.add(
                name,
                partial(draw_line, stored=stored, series=series, name=title),
                (6, 2.1),
                default=any(np.isfinite(values).any() for values in series.values()),
            )
    elif len(stored.axes) == 2:
        picture.add("regions", partial(draw_regions, stored=stored), (5.5, 5), row="plane")
        for name, series in [("states", states), ("growth", {"growth rate": stored["growth"]})]:
            for title, values in series.items():
                paint = partial(planes.quantity, picture=picture, axes=stored.axes, values=values,
                                title=title)
                asked = name == "states" and bool(picture.options.variables)
                picture.add(name, paint, planes.SIZE, row="plane", default=asked)
    else:
        raise InputError("stability regions are drawn over one or two axes; use 'trophic export'")
