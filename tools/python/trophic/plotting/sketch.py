"""The curves that a phase plane and a slow-fast limit store."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from trophic.errors import InputError
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array


class Sketch:
    """Draws curves by kind, and enters them in the picture's key."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.summary = picture.stored.summary
        if not self.summary["curves"]:
            raise InputError("the run has no result yet; resume it")
        self.columns = np.array([picture.stored[name] for name in self.summary["columns"]])
        self.key = picture.key

    def curves(self, kind: str, name: str | None = None) -> Iterator[Array]:
        """Each has a row for every column of the file."""
        for curve in self.summary["curves"]:
            if curve["kind"] == kind and name in (None, curve["name"]):
                yield self.columns[:, curve["first"]:curve["first"] + curve["count"]]

    def draw(
        self, panel: Any, kind: str, label: str, name: str | None = None,
        rows: Sequence[int] = (0, 1), **look: Any,
    ) -> None:
        for curve in self.curves(kind, name):
            (self.key[label],) = panel.plot(*curve[list(rows)], **look)


def padded(side: list[float]) -> tuple[float, float]:
    margin = 0.02 * (side[1] - side[0])
    return side[0] - margin, side[1] + margin
