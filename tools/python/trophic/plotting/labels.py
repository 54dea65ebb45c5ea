"""Labels beside points, placed where they hide no curve and no other label."""

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting.stored import Array

FONT_SIZE = 7.5
# In points: the distances that are tried, and the size of a letter.
REACHES = (4, 11, 20, 32)
LETTER = np.array([5.4, 8.0])
CELL = 2.0


class Occupancy:
    """Which cells of a panel have ink. Places are in points from its lower left corner."""

    def __init__(self, panel: Axes) -> None:
        self.panel = panel
        self.scale = 72 / panel.figure.dpi
        self.size = panel.bbox.size * self.scale
        self.cells = np.zeros((self.size // CELL).astype(int) + 1, bool)
        for line in panel.lines:
            points = self.place_of(line.get_xydata())
            if line.get_linestyle() != "None" and len(points) > 1:
                shares = np.linspace(0, 1, max(2, min(200, 20_000 // len(points))))[:, None, None]
                points = (points[:-1] + shares * np.diff(points, axis=0)).reshape(-1, 2)
            inside = ((points >= 0) & (points <= self.size)).all(axis=1)
            self.cells[tuple((points[inside] // CELL).astype(int).T)] = True

    def place_of(self, data: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(
                (self.panel.transData.transform(data) - self.panel.bbox.p0) * self.scale
            )

    def box(self, centre: Array, size: Array) -> Array | None:
        """A view of the cells under a box; None if that leaves the panel."""
        low, high = centre - size / 2, centre + size / 2
        if (low < 0).any() or (high > self.size).any():
            return None
        (left, bottom), (right, top) = (low // CELL).astype(int), (high // CELL).astype(int)
        return self.cells[left:right + 1, bottom:top + 1]


def place_labels(panel: Axes, labelled: list[tuple[str, tuple[float, float]]]) -> None:
    """Points that have one label and all but coincide share it."""
    occupancy = Occupancy(panel)
    done: list[tuple[str, Array]] = []
    angles = np.radians([135, 45, 225, 315, 90, 270, 180, 0])
    directions = np.c_[np.cos(angles), np.sin(angles)]
    for label, point in labelled:
        at = occupancy.place_of(np.array(point))
        if not ((at >= -1) & (at <= occupancy.size + 1)).all():
            continue
        if any(label == other and np.abs(at - there).max() < LETTER[1] for other, there in done):
            continue
        done.append((label, at))
        size = LETTER * [len(label), 1] + 1
        choices = []
        for reach in REACHES:
            for offset in directions * (reach + size / 2):
                if (cells := occupancy.box(at + offset, size)) is not None:
                    choices.append((np.count_nonzero(cells) + 0.1 * reach, reach, offset, cells))
        if not choices:
            continue
        _, reach, offset, cells = min(choices, key=lambda choice: choice[0])
        cells[:] = True
        leader = {"arrowstyle": "-", "linewidth": 0.4, "color": "0.3", "shrinkA": 0, "shrinkB": 2}
        text = panel.annotate(
            label, point, tuple(offset), textcoords="offset points", ha="center", va="center",
            fontsize=FONT_SIZE, zorder=6, arrowprops=leader if reach > REACHES[0] else None,
            bbox={"pad": 0, "facecolor": "none", "edgecolor": "none"},
        )
        text.set_in_layout(False)
