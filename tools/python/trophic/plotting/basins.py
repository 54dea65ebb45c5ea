"""Basins of attraction, with the attractors beside them."""

from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from trophic.plotting import design, planes, style
from trophic.plotting.picture import Picture, listed
from trophic.plotting.stored import Array, Axis, Stored
from trophic.plotting.sweep_data import name_survivors

PENDING, UNDECIDED, DIVERGENT = -3, -2, -1
MOST_IN_KEY = 12
SIZE = (4.3, 4.2)
COLOURS = [colour for colour in style.SERIES if colour != style.BLACK]


def labels_of(stored: Stored) -> Array:
    """From the verdicts, since a partial file has no labels yet."""
    verdicts = stored["checkpoint/verdicts"][..., 0]
    pending = stored.marked("pending", verdicts.shape)
    by_entry = np.array(stored.notes["labels"] + [UNDECIDED])
    found = (verdicts >= 0) & ~pending
    labels = np.where(verdicts == -1, DIVERGENT, UNDECIDED)
    labels[found] = by_entry[verdicts[found]]
    labels[pending] = PENDING
    return labels


def colour_of(label: int) -> str:
    if label < len(COLOURS):
        return COLOURS[label]
    return str(to_hex(matplotlib.colormaps["tab20b"](7 * label % 20)))


def name_of(attractor: dict[str, Any], has_species: bool) -> str:
    kind = attractor["regime"].replace("_", " ")
    words = [f"period {attractor['period']}" if attractor["period"] else kind]
    if kind == "fixed point" and len(attractor["state"]) <= 3 and "shares" not in attractor:
        words[0] += f" ({', '.join(f'{x + 0:.4g}' for x in attractor['state'].values())})"
    if has_species:
        alive = attractor["survives"]
        words.append(f"survivors: {name_survivors(list(alive), list(alive.values()))}")
    if "shares" in attractor:
        ((name, value),) = attractor["parameters"].items()
        words[0] += f" at {name} = {value:.4g}"
    else:
        words.append(f"{100 * attractor['fraction']:.3g}%")
    return f"{attractor['label']}: {'; '.join(words)}"


def kinds_of(stored: Stored) -> planes.Kinds:
    kinds = [("pending", planes.PENDING), ("undecided", style.GREY), ("divergent", style.BLACK)]
    attractors = stored.summary["attractors"]
    return kinds + [(name_of(a, stored.has_species), colour_of(a["label"])) for a in attractors]


def plane_of(labels: Array, stored: Stored) -> tuple[Array, Axis, Axis, str]:
    """Two axes, those over variables first, cut through the middle of any others."""
    axes, parameter = stored.axes, stored.summary.get("along", {}).get("parameter")
    lateness = [(axis.values.size == 1, axis.name == parameter) for axis in axes]
    order = sorted(range(len(axes)), key=lateness.__getitem__)
    middle = {j: axes[j].values.size // 2 for j in order[2:]}
    cut = ", ".join(f"{axes[j].label} = {axes[j].values[i]:.4g}" for j, i in middle.items())
    plane = labels.transpose(order)
    for index in middle.values():
        plane = plane[:, :, index]
    if len(axes) == 1:
        return plane[:, np.newaxis], axes[0], Axis("", "", np.zeros(1)), cut
    first, second = axes[order[0]], axes[order[1]]
    if second.name == parameter:
        return plane.T, second, first, cut
    return plane, first, second, cut


def fill_key(picture: Picture) -> None:
    patches = planes.key(kinds_of(picture.stored), labels_of(picture.stored) - PENDING)
    picture.key |= {patch.get_label(): patch for patch in patches[:MOST_IN_KEY]}
    if len(patches) > MOST_IN_KEY:
        picture.remark(f"The legend names {MOST_IN_KEY} of the {len(patches)} outcomes.")


def draw_basins(panel: Axes, stored: Stored) -> None:
    plane, across, up, cut = plane_of(labels_of(stored), stored)
    planes.categories(panel, across, up, plane - PENDING, kinds_of(stored))
    panel.set_title(f"basins at {cut}" if cut else "basins")
    if not up.name:
        panel.set_yticks([])


def sample_of(stored: Stored, part: dict[str, int], names: list[str]) -> Array:
    sample = stored.file["attractors/sample"][part["first"]:part["first"] + part["count"]]
    return np.asarray(sample[:, [stored.variables.index(name) for name in names]])


def draw_attractors(panel: Axes, picture: Picture, names: list[str]) -> None:
    stored = picture.stored
    for attractor in stored.summary["attractors"]:
        colour = colour_of(attractor["label"])
        sample = sample_of(stored, attractor["samples"][0], names[:2])
        x, y = np.c_[sample, np.zeros(len(sample))].T[:2]
        if attractor["regime"] == "periodic" and attractor["dimension"] == 1:
            panel.plot(np.r_[x, x[0]], np.r_[y, y[0]], color=colour)
        else:
            size = 1 if len(sample) > 500 else 7
            panel.plot(x, y, "o", color=colour, ms=size, markeredgewidth=0, rasterized=True)
    panel.set(xlabel=names[0], ylabel=[*names, ""][1], title="attractors")
    if names[2:]:
        picture.remark(f"The attractors are drawn without {listed(names[2:])}.")


def along_parameter(panel: Axes, stored: Stored) -> None:
    name = stored.summary["along"]["parameter"]
    planes.label_axes(panel, next(axis for axis in stored.axes if axis.name == name))


def draw_ranges(panel: Axes, picture: Picture, names: list[str]) -> None:
    """One variable on each attractor, against the parameter."""
    stored = picture.stored
    for attractor in stored.summary["attractors"]:
        colour = colour_of(attractor["label"])
        parts = sorted(attractor["samples"], key=lambda part: int(part["slice"]))
        values = [stored.summary["along"]["values"][part["slice"]] for part in parts]
        samples = [sample_of(stored, part, names[:1]) for part in parts]
        ends = np.array([(sample.min(), sample.max()) for sample in samples])
        panel.plot(values, ends, ".-", color=colour)
        panel.fill_between(values, *ends.T, color=colour, alpha=0.25, linewidth=0)
    along_parameter(panel, stored)
    panel.set(ylabel=f"range of {names[0]}", title="attractors")


def draw_shares(panel: Axes, stored: Stored) -> None:
    along = stored.summary["along"]
    order = np.argsort(along["values"])
    for attractor in stored.summary["attractors"]:
        values, shares = np.array([along["values"], attractor["shares"]])[:, order]
        panel.plot(values, shares, ".-", color=colour_of(attractor["label"]))
    along_parameter(panel, stored)
    panel.set(ylabel="share of the starts", ylim=(-0.03, 1.03), title="resilience")


def compose(picture: Picture) -> None:
    stored = picture.stored
    add = partial(picture.add, size=SIZE, row="basins")
    if stored.design:
        design.compose(picture, {}, labels_of(stored) - PENDING, kinds_of(stored))
    else:
        add("basins", partial(draw_basins, stored=stored))
        fill_key(picture)
    if held := [f"{name} = {value:.7g}" for name, value in stored.initial.items()]:
        picture.remark(f"Every start has {listed(held)}.")
    names = picture.choose(stored.variables)
    samples = sum(part["count"] for a in stored.summary["attractors"] for part in a["samples"])
    draw = draw_ranges if "along" in stored.summary else draw_attractors
    if samples:
        add("attractors", partial(draw, picture=picture, names=names), default=samples > 1)
    if "along" in stored.summary:
        add("resilience", partial(draw_shares, stored=stored), default=samples > 0)
