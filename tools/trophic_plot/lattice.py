"""A lattice: its fields at some of the snapshots, its totals over time and its kernels."""

from pathlib import Path

from matplotlib.colors import LogNorm
from matplotlib.figure import SubFigure

from trophic_plot import figure, lattice_animation, lattice_grid
from trophic_plot.lattice_fields import Field, read_fields, spread
from trophic_plot.result import Result

MOST_SNAPSHOTS = 5
MOST_KERNELS = 3
WIDTH = 10.0


def draw(result: Result, path: Path) -> None:
    if "axes" in result.summary:
        lattice_grid.draw(result, path)
    elif path.suffix.lower() == ".gif":
        lattice_animation.draw(result, path)
    else:
        draw_still(result, path)


def draw_still(result: Result, path: Path) -> None:
    fields = read_fields(result)
    if not fields:
        picture = figure.new_figure(6, 3)
        picture.text(0.5, 0.5, "every generation is pending", ha="center")
        figure.save(picture, result, path)
        return
    if fields[0].is_line:
        height = 2.8 * len(fields)
    else:
        panel = (WIDTH - 1.4) / min(len(fields[0].generations), MOST_SNAPSHOTS)
        height = 0.6 + len(fields) * (min(panel * fields[0].aspect, 3) + 0.1)
    picture = figure.new_figure(WIDTH, height + 2.4)
    above, below = picture.subfigures(2, 1, height_ratios=[height, 2.4])
    (draw_lines if fields[0].is_line else draw_planes)(above, fields)
    draw_totals_and_kernels(below, result)
    figure.save(picture, result, path)


def draw_planes(part: SubFigure, fields: list[Field]) -> None:
    chosen = spread(len(fields[0].generations), MOST_SNAPSHOTS)
    panels = part.subplots(len(fields), len(chosen), sharex=True, sharey=True, squeeze=False)
    for field, row in zip(fields, panels):
        scale = field.scale(chosen)
        images = [field.show(axes, n, scale) for axes, n in zip(row, chosen)]
        part.colorbar(images[0], ax=row, label=field.name, pad=0.015)
        row[0].set_ylabel("row")
    for top, bottom, n in zip(panels[0], panels[-1], chosen):
        top.set_title(f"generation {fields[0].generations[n]}")
        bottom.set_xlabel("column")


def draw_lines(part: SubFigure, fields: list[Field]) -> None:
    panels = part.subplots(len(fields), 2, sharex=True, squeeze=False)
    for field, (profiles, history) in zip(fields, panels):
        for n in spread(len(field.generations), MOST_SNAPSHOTS):
            profiles.plot(field.sites, field[n].ravel(), label=field.generations[n])
        profiles.set(xlabel=field.direction, ylabel=field.name)
        chosen = spread(len(field.generations), 500)
        generations = [field.generations[n] for n in chosen]
        mesh = history.pcolormesh(
            field.sites,
            generations,
            [field[n].ravel() for n in chosen],
            norm=field.scale(chosen),
            shading="nearest",
            rasterized=True,
        )
        history.set(xlabel=field.direction, ylabel="generation")
        history.set_ylim(0, max(generations[-1], 1))
        part.colorbar(mesh, ax=history, label=field.name)
    panels[0][0].legend(title="generation", loc="center left", bbox_to_anchor=(1, 0.5))


def draw_totals_and_kernels(part: SubFigure, result: Result) -> None:
    summary = result.summary
    kernels = summary["kernels"][:MOST_KERNELS]
    totals, *others = part.subplots(
        1, 1 + len(kernels), squeeze=False, width_ratios=[2] + [1] * len(kernels)
    )[0]
    stored = summary["generation"] + 1
    for name, variable in summary["variables"].items():
        totals.plot(result[variable["total_dataset"]][:stored], label=name)
    if stored <= summary["generations"]:
        totals.axvspan(stored - 1, summary["generations"], color=figure.GREY, label="pending")
    totals.set(xlabel="generation", ylabel="total", xlim=(0, max(summary["generations"], 1)))
    totals.legend(loc="center left", bbox_to_anchor=(1, 0.5))

    for axes, kernel in zip(others, kernels):
        weights = result[kernel["dataset"]]
        dy, dx = (length // 2 for length in weights.shape)
        axes.set_title(kernel["stage"][:60], fontsize=8, parse_math=False)
        if dy == 0 or dx == 0:
            axes.semilogy(range(-dx - dy, dx + dy + 1), weights.ravel())
            axes.set(xlabel="dy" if dy else "dx", ylabel="share")
        else:
            extent = (-dx - 0.5, dx + 0.5, dy + 0.5, -dy - 0.5)
            image = axes.imshow(weights, extent=extent, norm=LogNorm(), cmap="magma")
            part.colorbar(image, ax=axes, label="share")
            axes.set(xlabel="dx", ylabel="dy")
