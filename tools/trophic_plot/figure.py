"""The look that all pictures share, and saving them."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from trophic_plot.result import Result

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW, BLACK = "#56B4E9", "#CC79A7", "#F0E442", "#000000"
SERIES = [BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW, BLACK]
GREY = "#BBBBBB"


class CannotDraw(Exception):
    """The request has no picture; the message says why."""


def style() -> Any:
    return matplotlib.rc_context(
        {
            "font.size": 9,
            "axes.titlesize": 10,
            "axes.prop_cycle": matplotlib.cycler(color=SERIES),
            "axes.formatter.useoffset": False,
            "legend.frameon": False,
            "lines.linewidth": 1.1,
            "savefig.dpi": 200,
            "pdf.fonttype": 42,
            "text.usetex": False,
        }
    )


def new_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches. It needs no display."""
    return Figure(figsize=(width, height), layout="constrained")


def add_legend(figure: Figure, key: dict[str, Any], columns: int) -> None:
    """Makes the figure taller by a legend at its foot. `key` has the artist of each name."""
    width, height = figure.get_size_inches()
    foot = 0.15 + 0.19 * -(-len(key) // columns)
    figure.set_size_inches(width, height + foot)
    share = foot / (height + foot)
    figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    figure.legend(key.values(), key.keys(), loc="lower center", ncol=columns)


def save(figure: Figure, result: Result, path: Path) -> None:
    """Writes the picture, with a heading if the run is not complete."""
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise CannotDraw("the name must end in .png, .pdf or .svg")
    if result.summary["status"] == "partial":
        percent = int(100 * result.summary["done"])
        figure.suptitle(f"partial result: {percent}% done", color=VERMILION)
    figure.savefig(path)
