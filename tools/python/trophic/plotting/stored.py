"""A result file, with what the program tells of it for drawing."""

import re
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


ELEMENT = re.compile(r"([^\[]*)\[([-\d,]+)\](.*)")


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
        return self.read(dataset, ...)

    def read(self, dataset: str, *part: Any) -> Array:
        """Part of a dataset. An element such as `x[3]_mean` is in the last axes of `x_mean`."""

        if not (element := ELEMENT.fullmatch(dataset)):
            return np.asarray(self.file[dataset][part])
        stack = self.file[element[1] + element[3]]
        pairs = zip(element[2].split(","), stack.attrs["first_index"].split(","))
        return np.asarray(stack[(*part, *(int(own) - int(first) for own, first in pairs))])

    @property
    def arrays(self) -> dict[str, list[dict[str, Any]]]:
        """The indices of each array of variables or outputs."""
        return dict(self.summary.get("arrays", {}))

    def label(self, name: str) -> str:
        """An element's name with the labels that tables give its subscripts, as in `x[wolf]`."""
        if not (element := ELEMENT.fullmatch(name)) or element[1] not in self.arrays:
            return name
        parts = [
            index["labels"][int(own) - index["first"]] if "labels" in index else own
            for own, index in zip(element[2].split(","), self.arrays[element[1]])
        ]
        return f"{element[1]}[{','.join(parts)}]{element[3]}"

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
