"""A result file with its summary."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Axis:
    name: str
    label: str
    values: Array
    logarithmic: bool


@dataclass(frozen=True)
class Result:
    file: h5py.File
    summary: dict[str, Any]
    notes: dict[str, Any]

    def __getitem__(self, dataset: str) -> Array:
        return np.asarray(self.file[dataset])

    def marked(self, note: str, shape: tuple[int, ...]) -> Array:
        """A mask of the points that one of the notes lists, as runs of consecutive ones."""
        mask = np.zeros(shape, bool)
        for first, count in self.notes[note]:
            mask.reshape(-1)[first:first + count] = True
        return mask

    @property
    def axes(self) -> list[Axis]:
        """The axes of the grid, in the order of the datasets."""
        return [
            Axis(
                axis["name"],
                f"initial {axis['name']}" if axis["initial"] else axis["name"],
                self[axis["dataset"]],
                axis["logarithmic"],
            )
            for axis in self.summary["axes"]
        ]


@contextmanager
def open_result(path: str, request: dict[str, Any]) -> Iterator[Result]:
    with h5py.File(path, "r") as file:
        yield Result(file, request["summary"], request["notes"])
