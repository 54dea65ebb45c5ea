"""Who can invade what, or the region of a grid in which all species persist."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from trophic.errors import InputError
from trophic.plotting import design, many, planes, style
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Stored

# By the dataset's code, from -2 up.
VERDICTS = [
    ("pending", planes.PENDING),
    ("undecided", style.GREY),
    ("not all persist", style.ORANGE),
    ("all persist", style.SKY),
]
MOST_ROWS = 64


def draw_invasions(panel: Axes, stored: Stored) -> None:
    summary = stored.summary
    species, communities = summary["species"], summary["communities"]
    rates = stored["invasion_rate"]
    signs = np.full(rates.shape, -2)
    for invasion in summary["invasions"]:
        cell = invasion["community"], species.index(invasion["invader"])
        rate = rates[cell]
        signs[cell] = int(rate > 0) if abs(rate) > (invasion["error"] or 0) else -1
        panel.text(*cell[::-1], f"{rate:.4g}", ha="center", va="center")
    colours = ListedColormap([colour for _, colour in VERDICTS])
    panel.imshow(signs, aspect="auto", cmap=colours, vmin=-2.5, vmax=1.5)
    labels = [
        f"{', '.join(each['resident']) or 'none'} ({each['regime'].replace('_', ' ')})"
        for each in communities
    ]
    panel.set_xticks(range(len(species)), species)
    panel.set_yticks(range(len(labels)), labels)
    verdict = {True: "all persist", False: "not all persist", None: "undecided"}
    panel.set(xlabel="invader", ylabel="residents")
    panel.set_title(f"invasion rates: {verdict[summary['persistent']]}")


def draw_invaders(panel: Axes, stored: Stored) -> None:
    """For one community of many species."""
    rates = np.sort(stored["invasion_rate"][np.isfinite(stored["invasion_rate"])])[::-1]
    panel.plot(np.arange(1, rates.size + 1), rates, ".", color=style.BLUE)
    style.zero_line(panel)
    panel.locator_params("x", integer=True)
    panel.set(xlabel="absent species, by rank", ylabel="invasion rate")


def draw_region(panel: Axes, stored: Stored, codes: Array) -> None:
    across, up = stored.axes
    style.legend_beneath(panel, planes.categories(panel, across, up, codes, VERDICTS), 5)


def draw_rates(panel: Axes, stored: Stored, rates: dict[str, Array]) -> None:
    (axis,) = stored.axes
    order = np.argsort(axis.values)
    for name, values in rates.items():
        panel.plot(axis.values[order], values[order], label=name)
    style.legend_above(panel)
    style.zero_line(panel)
    planes.label_axes(panel, axis)
    panel.set_ylabel("invasion rate")


def compose_region(picture: Picture) -> None:
    stored = picture.stored
    pending = stored.marked("pending", stored["persistent"].shape)
    codes = np.where(pending, -2, stored["persistent"]) + 2
    datasets = stored.summary["datasets"]
    names = picture.choose(list(datasets))
    rates = {name: np.where(pending, np.nan, stored[datasets[name]]) for name in names}
    if stored.design:
        titled = {f"invasion rate of {name}": values for name, values in rates.items()}
        design.compose(picture, titled, codes, VERDICTS)
    elif len(stored.axes) == 1:
        picture.add("rates", partial(draw_rates, stored=stored, rates=rates), (6, 3.4))
        picture.add("region", partial(planes.strip, axis=stored.axes[0], codes=codes[np.newaxis],
                                      kinds=VERDICTS, names=[""]), (6, 0.3))
    elif len(stored.axes) == 2:
        picture.add(
            "region", partial(draw_region, stored=stored, codes=codes), (5.6, 4.6), row="plane"
        )
        for name, values in rates.items():
            paint = partial(planes.quantity, picture=picture, axes=stored.axes, values=values,
                            title=f"invasion rate of {name}")
            picture.add(
                "rates", paint, planes.SIZE, row="plane", default=bool(picture.options.variables)
            )
    else:
        raise InputError("a region of more than two axes has no picture; export it")


def compose(picture: Picture) -> None:
    summary = picture.stored.summary
    if "axes" in summary:
        return compose_region(picture)
    if not summary.get("exhaustive", True):
        means = np.array(list(summary["communities"][0]["mean"].values()))
        add = partial(picture.add, size=(3.9, 3.2), row="community")
        add("ranks", partial(many.rank_abundance, picture=picture, values=means, title="mean"))
        add("invasions", partial(draw_invaders, stored=picture.stored),
            default=bool(summary["invasions"]))
        return picture.remark("This is the community that the initial values lead to.")
    if not summary["invasions"]:
        raise InputError("the run has found no attractor with a species absent")
    if len(summary["communities"]) > MOST_ROWS:
        raise InputError("there are too many communities for a picture; export them")
    size = 3 + 0.9 * len(summary["species"]), 1.1 + 0.35 * len(summary["communities"])
    picture.add("invasions", partial(draw_invasions, stored=picture.stored), size, row="table")
