"""A lattice: its fields at some of the snapshots, its totals over time and its kernels."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from trophic.plotting import lattice_grid, style
from trophic.plotting.lattice_fields import Field, choose_snapshots, read_fields, spread, time_scale
from trophic.plotting.picture import Picture

MOST_SNAPSHOTS = 5
MOST_KERNELS = 3
WIDTH = 10.0


def draw_snapshot(panel: Axes, field: Field, n: int, chosen: list[int], scale: Normalize) -> None:
    image = field.show(panel, n, scale)
    panel.set(title=f"{field.name}, {field.moment(n)}", xlabel=field.across)
    panel.title.set_size(9)
    # A long row is broken, and each of its lines has its own labels and scale.
    cell = panel.get_subplotspec()
    if len(chosen) == 1 or cell.is_first_col():
        panel.set_ylabel(field.down)
    else:
        panel.tick_params(labelleft=False)
    if n == chosen[-1] or cell.is_last_col():
        panel.figure.colorbar(image, cax=panel.inset_axes([1.05, 0, 0.05, 1]), label=field.name)


def draw_profiles(panel: Axes, field: Field, chosen: list[int]) -> None:
    for n in chosen:
        label = field.moment(n)
        (field.picture.key[label],) = panel.plot(field.sites, field[n].ravel())
    panel.set(xlabel=field.direction, ylabel=field.name)


def draw_history(panel: Axes, field: Field) -> None:
    chosen = spread(len(field.generations), 500)
    generations = [field.generations[n] for n in chosen]
    mesh = panel.pcolormesh(
        field.sites, generations, [field[n].ravel() for n in chosen],
        norm=field.scale(chosen), shading="nearest", rasterized=True,
    )
    panel.set(xlabel=field.direction, ylabel=field.unit, ylim=(0, generations[-1] or 1))
    panel.figure.colorbar(mesh, cax=panel.inset_axes([1.03, 0, 0.04, 1]), label=field.name)


def draw_totals(panel: Axes, picture: Picture, names: list[str]) -> None:
    summary = picture.stored.summary
    count = 0 if summary["generation"] is None else summary["generation"] + 1
    scale = time_scale(picture.stored)
    times = scale.values
    for name in names:
        totals = picture.stored[summary["variables"][name]["total_dataset"]]
        panel.plot(times[:count], totals[:count], label=name)
    if count <= summary["generations"]:
        panel.axvspan(times[max(count - 1, 0)], times[-1], color=style.GREY, label="pending")
    panel.set(xlabel=scale.label, ylabel="total", xlim=(0, times[-1] or 1))
    style.legend_above(panel)


def draw_kernel(panel: Axes, picture: Picture, kernel: dict[str, Any]) -> None:
    weights = picture.stored[kernel["dataset"]]
    dy, dx = (length // 2 for length in weights.shape)
    panel.set_title(kernel["stage"][:60], fontsize=8, parse_math=False)
    is_plain = picture.option("log") == "none"
    if dy == 0 or dx == 0:
        panel.plot(range(-dx - dy, dx + dy + 1), weights.ravel())
        panel.set_yscale("linear" if is_plain else "log")
        panel.set(xlabel="dy" if dy else "dx", ylabel="share")
    else:
        extent = (-dx - 0.5, dx + 0.5, dy + 0.5, -dy - 0.5)
        image = panel.imshow(
            weights, extent=extent, norm=None if is_plain else LogNorm(), cmap="magma"
        )
        panel.figure.colorbar(image, cax=panel.inset_axes([1.05, 0, 0.05, 1]), label="share")
        panel.set(xlabel="dx", ylabel="dy")


def compose_fields(picture: Picture, fields: list[Field]) -> None:
    chosen = choose_snapshots(picture, MOST_SNAPSHOTS)
    stored = len(fields[0].generations)
    is_drawn = not picture.options.panels or {"fields", "all"} & set(picture.options.panels)
    if is_drawn and len(chosen) < stored and not (picture.options.snapshots or fields[0].is_line):
        picture.remark(f"{len(chosen)} of the {stored} snapshots are drawn; see --snapshots.")
    for field in fields:
        add = partial(picture.add, row="fields" if len(chosen) == 1 else f"field {field.name}")
        if field.is_line:
            add("fields", partial(draw_profiles, field=field, chosen=chosen), (WIDTH / 2, 2.8))
            add("history", partial(draw_history, field=field), (WIDTH / 2, 2.8), default=stored > 2)
            continue
        side = float(np.clip(WIDTH / len(chosen), 1.9, 3.6))
        scale = field.scale(chosen)
        for n in chosen:
            paint = partial(draw_snapshot, field=field, n=n, chosen=chosen, scale=scale)
            add("fields", paint, (side, 0.5 + min(0.85 * side * field.aspect, 4)))


def compose(picture: Picture) -> None:
    summary = picture.stored.summary
    if "axes" in summary:
        return lattice_grid.compose(picture)
    if fields := read_fields(picture):
        compose_fields(picture, fields)
    names = [f.name for f in fields if f.name in summary["variables"]] or list(summary["variables"])
    for group in [[name] for name in names] if picture.option("axes") == "separate" else [names]:
        picture.add("totals", partial(draw_totals, picture=picture, names=group), (5.5, 2.5),
                    row="totals", default=summary["generations"] > 0)
    for kernel in summary["kernels"][:MOST_KERNELS]:
        picture.add("kernels", partial(draw_kernel, picture=picture, kernel=kernel), (3, 2.5),
                    row="totals")
    if len(summary["kernels"]) > MOST_KERNELS:
        picture.remark(f"{MOST_KERNELS} of the {len(summary['kernels'])} kernels are drawn.")
