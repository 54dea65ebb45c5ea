"""Draws a continuation's branches and special points into a panel."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from trophic.plotting.labels import place_labels
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Stored
from trophic.plotting.style import BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION

# The label and the name of each type of special point.
POINTS = {
    "fold": ("F", "fold"),
    "branch": ("BP", "branch point"),
    "hopf": ("H", "Hopf"),
    "period_doubling": ("PD", "period doubling"),
    "neimark_sacker": ("NS", "Neimark-Sacker"),
    "cycle_fold": ("CF", "fold of cycles"),
    "cycle_branch": ("CB", "branch point of cycles"),
    "cusp": ("CP", "cusp"),
    "bogdanov_takens": ("BT", "Bogdanov-Takens"),
    "generalised_hopf": ("GH", "generalised Hopf"),
    "generalised_flip": ("GF", "generalised flip"),
    "chenciner": ("CH", "Chenciner"),
    "resonance_1_1": ("R1", "1:1 resonance"),
    "resonance_1_2": ("R2", "1:2 resonance"),
    "resonance_1_3": ("R3", "1:3 resonance"),
    "resonance_1_4": ("R4", "1:4 resonance"),
    "fold_hopf": ("ZH", "fold-Hopf"),
    "double_hopf": ("HH", "double Hopf"),
    "fold_flip": ("FF", "fold-flip"),
    "fold_neimark_sacker": ("FN", "fold-Neimark-Sacker"),
    "flip_neimark_sacker": ("PN", "flip-Neimark-Sacker"),
    "double_neimark_sacker": ("NN", "double Neimark-Sacker"),
}
COLOURS = {
    "equilibria": BLACK,
    "cycles": BLUE,
    "fold": BLUE,
    "branch": GREEN,
    "hopf": VERMILION,
    "period_doubling": PURPLE,
    "neimark_sacker": ORANGE,
    "cycle_fold": SKY,
    "cycle_branch": BLACK,
}
DASHED = (0, (4, 2.5))
HALO = [withStroke(linewidth=2.8, foreground="white")]


@dataclass(frozen=True)
class Branch:
    kind: str
    points: slice
    forcing_cycles: int

    @property
    def is_locus(self) -> bool:
        return self.kind not in ("equilibria", "cycles")


def stretches(solid: Array) -> Iterator[tuple[slice, bool]]:
    """Splits a line's points into runs, given which of the segments between them are solid."""
    borders = [0, *(np.flatnonzero(np.diff(solid)) + 1), len(solid)]
    for first, last in zip(borders, borders[1:]):
        if last > first:
            yield slice(first, last + 1), bool(solid[first])


class Curves:
    def __init__(self, stored: Stored, picture: Picture, halo: bool = False):
        self.stored = stored
        self.picture = picture
        self.summary = stored.summary
        self.datasets = self.summary.get("outputs", {}) | self.summary.get("datasets", {})
        self.parameters = list(self.summary["ranges"])
        self.is_flow = self.summary["kind"] == "flow"
        self.effects = HALO if halo else []
        self.branches = [
            Branch(
                b["kind"],
                slice(b["first_point"], b["first_point"] + b["points"]),
                b["ends"][0].get("forcing_cycles", 0),
            )
            for b in self.summary["branches"]
        ]
        self.key = picture.key

    def values(self, name: str, role: str = "value") -> Array:
        return self.stored[self.datasets[name][role]]

    def line(self, panel: Axes, branch: Branch, across: Array, up: Array, colour: str) -> None:
        """Stability changes only at a special point, which itself counts as unstable."""
        stable = self.stored["stable"][branch.points] == 1
        x, y = across[branch.points], up[branch.points]
        for run, solid in stretches(stable[1:] | stable[:-1]):
            look = {"linestyle": "-" if solid else DASHED, "linewidth": 1.4 if solid else 0.8}
            panel.plot(x[run], y[run], color=colour, path_effects=self.effects, **look)
            if not solid:
                words = "already unstable" if branch.is_locus else "unstable"
                self.key[words] = Line2D([], [], color="0.4", **look)
        name = f"{POINTS[branch.kind][1]} curve" if branch.is_locus else branch.kind
        self.key[name] = Line2D([], [], color=colour, linewidth=1.4)

    def diagram(self, panel: Axes, name: str, roles: list[str], colours: dict[str, str]) -> None:
        """A variable against the first parameter; a cycle by its `roles`, such as its peaks."""
        across = self.values(self.parameters[0])
        levels = np.column_stack([self.values(name, role) for role in roles])
        for branch in self.branches:
            if branch.kind == "equilibria":
                self.line(panel, branch, across, self.values(name), colours[branch.kind])
            elif branch.kind == "cycles":
                self.line(panel, branch, across, self.unbroken(levels), colours[branch.kind])

    def unbroken(self, levels: Array) -> Array:
        """Where a flow's cycle gains a peak, the lower ones change their columns."""
        counts = np.isfinite(levels).sum(axis=1)
        changes = np.flatnonzero(np.diff(counts)) + 1
        broken = levels.copy()
        if self.is_flow:
            broken[changes, 1:] = np.nan
        return broken

    def plane(self, panel: Axes, across: str, up: str) -> None:
        for branch in self.branches:
            if branch.is_locus:
                self.line(panel, branch, self.values(across), self.values(up), COLOURS[branch.kind])
                self.number(panel, branch, self.values(across), self.values(up))

    def number(self, panel: Axes, branch: Branch, across: Array, up: Array) -> None:
        """Writes on a curve how many forcing periods its cycles last."""
        if not branch.forcing_cycles:
            return
        points = range(branch.points.start, branch.points.stop)
        # Neighbouring curves then have their numbers at different places.
        at = points[int(len(points) * (0.2 + 0.6 * (0.382 * self.branches.index(branch) % 1)))]
        panel.text(
            across[at], up[at], str(branch.forcing_cycles), color=COLOURS[branch.kind], fontsize=8,
            ha="center", va="center", path_effects=HALO, clip_on=True,
        )
        self.key["numbers count forcing periods"] = Line2D([], [], linestyle="none")

    def special_points(self, on_loci: bool) -> list[dict[str, Any]]:
        points = self.summary["special_points"]
        return [point for point in points if self.branches[point["branch"]].is_locus == on_loci]

    def nearest_point(self, special: dict[str, Any]) -> int:
        """The stored point of its branch at which a special point lies."""
        points = self.branches[special["branch"]].points
        gaps = sum(
            np.abs(self.values(name)[points] - value) / (abs(value) + 1e-12)
            for name, value in special["parameters"].items()
        )
        return int(points.start + np.argmin(gaps))

    def mark(
        self, panel: Axes, across: str, up: str | Array, on_loci: bool
    ) -> None:
        """Marks and labels the special points. `up` is a name, or a value at each stored point."""
        labelled = []
        for point in self.special_points(on_loci):
            values = point["parameters"] | point.get("maximum", point["state"])
            if isinstance(up, str) and up in values:
                height = values[up]
            else:
                heights = self.values(up, "max") if isinstance(up, str) else up
                height = heights[self.nearest_point(point)]
            label, name = POINTS[point["type"]]
            look = {"marker": "o", "markersize": 3.5, "color": VERMILION, "linestyle": "none"}
            panel.plot(values[across], height, markeredgecolor=BLACK, markeredgewidth=0.5, zorder=5,
                       scalex=False, scaley=False, **look)
            self.key[f"{label}: {name}"] = Line2D([], [], **look)
            labelled.append((label, (values[across], height)))
        self.picture.last_touches.append(lambda: place_labels(panel, labelled))
        for name in sorted(self.key, key=lambda name: (":" in name, "unstable" in name)):
            self.key[name] = self.key.pop(name)
