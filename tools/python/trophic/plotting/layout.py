"""Makes the figure of a composed picture."""

import io
import textwrap
from itertools import groupby
from typing import Any

from matplotlib.figure import Figure

from trophic.plotting import axis_options, style
from trophic.plotting.picture import Panel, Picture

WIDEST = 15.8  # inches; a longer row is broken
DPI = 200
MOST_PARAMETERS = 40
SMALL_PRINT = 7.5
# Inches to a character and a line of small print, and to a line of the legend.
CHARACTER, LINE, LEGEND_LINE = 0.058, 0.14, 0.19


class NotebookFigure(Figure):  # type: ignore[misc]
    """A figure that needs no display, and that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=100)
        return stream.getvalue()


def rows_of(panels: list[Panel]) -> list[list[Panel]]:
    rows: list[list[Panel]] = []
    for name, group in groupby(panels, lambda panel: panel.row):
        members = list(group)
        lines = int(-(-sum(panel.size[0] for panel in members) // WIDEST)) if name else len(members)
        length = -(-len(members) // lines)
        rows += [members[first:first + length] for first in range(0, len(members), length)]
    return rows


def place(figure: Figure, rows: list[list[Panel]], heights: list[float]) -> list[tuple[Panel, Any]]:
    grid = figure.add_gridspec(len(rows), 1, height_ratios=heights)
    placed: list[tuple[Panel, Any]] = []
    for k, row in enumerate(rows):
        if not row[0].row:
            above = placed[-1][1] if placed and not placed[-1][0].row else None
            placed.append((row[0], figure.add_subplot(grid[k], sharex=above)))
            continue
        # The end of a broken row keeps the columns of its beginning.
        widths = max(([p.size[0] for p in r] for r in rows if r[0].row == row[0].row), key=len)
        cells = grid[k].subgridspec(1, len(widths), width_ratios=widths)
        for cell, panel in zip(cells, row):
            placed.append(
                (panel, figure.add_subplot(cell, projection="3d" if panel.solid else None))
            )
    return placed


def join_stacks(figure: Figure, placed: list[tuple[Panel, Any]]) -> None:
    """Only the lowest of stacked panels keeps its horizontal labels."""
    for (upper, axes), (lower, _) in zip(placed, placed[1:]):
        if not upper.row and not lower.row:
            axes.set_xlabel("")
            axes.tick_params("x", which="both", labelbottom=False)
    figure.align_ylabels([axes for panel, axes in placed if not panel.row])


def remark_on_idle_options(picture: Picture) -> None:
    for name in ("variables", "axes", "snapshots", "view"):
        if getattr(picture.options, name) and name not in picture.used:
            picture.remark(f"The option '{name}' has no bearing on this picture.")
    if "z" in picture.options.log and "log" not in picture.used:
        picture.remark("This picture has no third axis or colour scale to make logarithmic.")


def small_print(picture: Picture, width: float) -> list[str]:
    values = list(picture.stored.parameters.items())
    parts = [f"{name}\u00a0=\u00a0{value:.7g}" for name, value in values[:MOST_PARAMETERS]]
    if len(values) > MOST_PARAMETERS:
        parts.append(f"and {len(values) - MOST_PARAMETERS} more")
    paragraphs = [", ".join(parts), " ".join(picture.remarks)]
    room = max(int(width / CHARACTER), 20)
    return [
        line for text in paragraphs for line in textwrap.wrap(text, room, break_on_hyphens=False)
    ]


def add_foot(figure: Figure, picture: Picture) -> None:
    """The legend, the fixed parameters and the remarks. A figure of no given size grows."""
    width, height = figure.get_size_inches()
    lines = small_print(picture, width)
    longest = max(map(len, picture.key), default=1)
    columns = max(1, int(width / (0.62 + 0.063 * longest)))
    text_height = LINE * len(lines) + 0.14
    foot = text_height + (
        0.12 + LEGEND_LINE * -(-len(picture.key) // columns) if picture.key else 0
    )
    if not picture.options.size:
        height += foot
        figure.set_size_inches(width, height)
    share = min(foot / height, 0.6)
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    figure.text(
        0.5, 0.05 / height, "\n".join(lines), ha="center", va="bottom", fontsize=SMALL_PRINT,
        color="0.25", parse_math=False,
    )
    if picture.key:
        figure.legend(
            picture.key.values(), picture.key.keys(), loc="lower center", ncol=columns,
            bbox_to_anchor=(0.5, text_height / height), borderaxespad=0, columnspacing=1.2,
        )


def add_heading(figure: Figure, picture: Picture) -> None:
    summary = picture.stored.summary
    partial = summary["status"] == "partial"
    lines = [
        picture.options.title,
        partial and f"partial result: {int(100 * summary['done'])}% done",
    ]
    if any(lines):
        colour = style.VERMILION if partial else style.BLACK
        figure.suptitle("\n".join(filter(None, lines)), color=colour, parse_math=False)


def render(picture: Picture) -> Figure:
    options = picture.options
    rows = rows_of(picture.chosen_panels())
    heights = [max(panel.size[1] for panel in row) for row in rows]
    width = max(sum(panel.size[0] for panel in row) for row in rows)
    stacked = any(not row[0].row for row in rows)
    natural = max(width, 5), sum(heights) + 0.5 * stacked + 0.3 * bool(options.title)
    figure = NotebookFigure(options.size or natural, options.dpi or DPI, layout="constrained")
    figure.get_layout_engine().set(w_pad=0.08, h_pad=0.06)
    placed = place(figure, rows, heights)
    for panel, axes in placed:
        panel.paint(axes)
    axis_options.apply(picture, placed)
    join_stacks(figure, placed)
    remark_on_idle_options(picture)
    add_heading(figure, picture)
    add_foot(figure, picture)
    if picture.last_touches:
        figure.get_layout_engine().execute(figure)
    for touch in picture.last_touches:
        touch()
    return figure
