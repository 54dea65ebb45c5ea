"""The snapshots of a lattice, read no finer than a picture can show."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage

from trophic_plot.result import Array, Result

MOST_VARIABLES = 8
MOST_PIXELS = 2000


def spread(count: int, most: int) -> list[int]:
    """At most `most` indices below `count`, evenly from the first to the last."""
    return [round(x) for x in np.linspace(0, count - 1, min(count, most))]


class Field:
    """One variable, in the snapshots that are stored and sound."""

    def __init__(self, result: Result, name: str) -> None:
        self.name = name
        self.generations: list[int] = result.summary["snapshots"]
        self.dataset = result.file[result.summary["variables"][name]["dataset"]]
        self.rows, self.columns = self.dataset.shape[1:]
        self.is_line = min(self.rows, self.columns) == 1
        self.direction = "column" if self.rows == 1 else "row"
        self.aspect = min(max(self.rows / self.columns, 0.25), 4)
        self.strides = [(side - 1) // MOST_PIXELS + 1 for side in (self.rows, self.columns)]
        self.sites = np.arange(0, max(self.rows, self.columns), max(self.strides))

    def __getitem__(self, n: int) -> Array:
        return np.asarray(self.dataset[n, :: self.strides[0]])[:, :: self.strides[1]]

    def scale(self, snapshots: Sequence[int]) -> Normalize:
        """One range of colours for them all. On a plane a few crowded sites do not set it."""
        low, high = np.inf, -np.inf
        for n in snapshots:
            values = self[n]
            least = values.min()
            above = values[values > least + 1e-3 * (values.max() - least)]
            top = values.max() if self.is_line or not above.size else np.quantile(above, 0.995)
            low, high = min(low, least), max(high, top)
        return Normalize(low, high if high > low else low + max(abs(low), 1))

    def show(self, axes: Axes, n: int, scale: Normalize) -> AxesImage:
        extent = (-0.5, self.columns - 0.5, self.rows - 0.5, -0.5)
        stretch = self.aspect * self.columns / self.rows
        return axes.imshow(self[n], norm=scale, extent=extent, aspect=stretch)


def read_fields(result: Result) -> list[Field]:
    """The first few variables; none while there is no snapshot."""
    names = list(result.summary["variables"]) if result.summary["snapshots"] else []
    return [Field(result, name) for name in names[:MOST_VARIABLES]]
