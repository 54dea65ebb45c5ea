"""A result file, with what the program tells of it for drawing."""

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
    logarithmic: bool = False


class Stored:
    def __init__(self, file: h5py.File, request: dict[str, Any]) -> None:
        self.file = file
        self.summary: dict[str, Any] = request["summary"]
        self.notes: dict[str, Any] = request["notes"] or {}
        self.variables: list[str] = request["variables"]
        self.outputs: list[str] = request["outputs"]
        self.has_species: bool = request["has_species"]
        # Those that are the same throughout.
        self.parameters: dict[str, float] = request["parameters"]
        self.initial: dict[str, float] = request["initial"]

    def __getitem__(self, dataset: str) -> Array:
        return np.asarray(self.file[dataset])

    def marked(self, note: str, shape: tuple[int, ...]) -> Array:
        """A mask of the points that one of the notes lists, as runs of consecutive ones."""
        mask = np.zeros(shape, bool)
        for first, count in self.notes[note]:
            mask.reshape(-1)[first:first + count] = True
        return mask

    def axis(self, entry: dict[str, Any]) -> Axis:
        label = f"initial {entry['name']}" if entry["initial"] else entry["name"]
        return Axis(entry["name"], label, self[entry["dataset"]], entry["logarithmic"])

    @property
    def axes(self) -> list[Axis]:
        """The axes of the grid, in the order of the datasets."""
        return [self.axis(entry) for entry in self.summary.get("axes", [])]

    @property
    def design(self) -> list[Axis]:
        """The columns of a design, or none."""
        axes = self.summary.get("axes", [])
        return [self.axis(entry) for entry in axes[0].get("columns", [])] if axes else []
