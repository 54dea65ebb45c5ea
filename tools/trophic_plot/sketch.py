"""The curves that a phase plane and a slow-fast limit store."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from trophic_plot.figure import CannotDraw
from trophic_plot.result import Array, Result


class Sketch:
    """Draws curves by kind, and keeps the legend's key."""

    def __init__(self, result: Result) -> None:
        if not result.summary["curves"]:
            raise CannotDraw("the run has no result yet; resume it")
        self.listed = result.summary["curves"]
        self.columns = np.array([result[name] for name in result.summary["columns"]])
        self.key: dict[str, Any] = {}

    def curves(self, kind: str, name: str | None = None) -> Iterator[Array]:
        """Each has a row for every column of the file."""
        for curve in self.listed:
            if curve["kind"] == kind and name in (None, curve["name"]):
                yield self.columns[:, curve["first"]:curve["first"] + curve["count"]]

    def draw(
        self, axes: Any, kind: str, label: str, name: str | None = None, **style: Any
    ) -> None:
        for curve in self.curves(kind, name):
            (self.key[label],) = axes.plot(*curve[: 3 if axes.name == "3d" else 2], **style)


def padded(side: list[float]) -> tuple[float, float]:
    margin = 0.02 * (side[1] - side[0])
    return side[0] - margin, side[1] + margin
