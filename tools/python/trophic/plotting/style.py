"""The look that all pictures share."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW, BLACK = "#56B4E9", "#CC79A7", "#F0E442", "#000000"
SERIES = [BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, BLACK, YELLOW]
GREY, PALE = "#BBBBBB", "#EEEEEE"
# Paul Tol's muted scheme, which does so too, in turns of light and dark.
MUTED = "#88CCEE #332288 #DDCC77 #117733 #CC6677 #44AA99 #882255 #999933 #AA4499".split()


def context() -> Any:
    return matplotlib.rc_context(
        {
            "font.size": 9,
            "axes.titlesize": 10,
            "axes.prop_cycle": matplotlib.cycler(color=SERIES),
            "axes.formatter.useoffset": False,
            "legend.frameon": False,
            "lines.linewidth": 1.1,
            "pdf.fonttype": 42,
            "text.usetex": False,
        }
    )


def dots(count: int) -> dict[str, Any]:
    """The style of a scatter of so many points."""
    size = float(np.clip(80 / np.sqrt(count + 1), 0.7, 7))
    return dict(linestyle="", marker=".", markersize=size, markeredgewidth=0, rasterized=True)


def arrow_along(panel: Axes, curve: Any, colour: str) -> None:
    """An arrowhead that tells which way a plane curve goes, a third of the way along it."""
    points = curve[:, np.isfinite(curve).all(axis=0)]
    if points.shape[1] < 3 or not np.ptp(points, axis=1).all():
        return
    travelled = np.cumsum(np.hypot(*(np.diff(points) / np.ptp(points, axis=1, keepdims=True))))
    k = int(np.searchsorted(travelled, min(travelled[-1] / 3, 0.6)))
    head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0,
            "mutation_scale": 15}
    panel.annotate("", points[:, k + 1], points[:, k], arrowprops=head).set_in_layout(False)


def zero_line(panel: Axes) -> None:
    panel.axhline(0, color="0.6", linewidth=0.5, zorder=0)


def legend_above(panel: Axes) -> None:
    panel.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncol=8, borderaxespad=0)


def legend_beneath(panel: Axes, handles: list[Any], width: float = 3.4) -> None:
    """Under the label of the horizontal axis, in as many columns as fit `width` inches."""
    longest = max((len(handle.get_label()) for handle in handles), default=1)
    lowered = ScaledTranslation(0, -0.42, panel.figure.dpi_scale_trans)
    panel.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=panel.transAxes + lowered,
        ncol=max(1, int(width / (0.4 + 0.066 * longest))),
        columnspacing=1,
        handlelength=1.2,
        handletextpad=0.5,
    )
