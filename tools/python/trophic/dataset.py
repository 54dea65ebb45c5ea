"""A result file as an xarray.Dataset."""

import json
from pathlib import Path
from typing import Any

import h5py
import xarray

# Those by which HDF5 ties datasets to their scales, and the file's own checks.
BOOKKEEPING = {"CLASS", "NAME", "DIMENSION_LIST", "DIMENSION_LABELS", "REFERENCE_LIST", "checksum"}


def attributes_of(item: Any) -> dict[str, Any]:
    values = {name: item.attrs[name] for name in item.attrs if name not in BOOKKEEPING}
    return {name: v.decode() if isinstance(v, bytes) else v for name, v in values.items()}


def dimensions_of(name: str, dataset: h5py.Dataset) -> list[str]:
    if dataset.attrs.get("CLASS") == b"DIMENSION_SCALE":
        return [name]
    return [axis[0].name.lstrip("/") for axis in dataset.dims]


def read(path: Path) -> xarray.Dataset:
    with h5py.File(path, "r") as file:
        variables = {
            name: (dimensions_of(name, item), item[()], attributes_of(item))
            for name, item in file.items()
            if isinstance(item, h5py.Dataset)
        }
        labels = {
            f"{name}_label": (name, json.loads(attributes["labels"]))
            for name, (_, _, attributes) in variables.items()
            if "labels" in attributes
        }
        return xarray.Dataset(variables, labels, attributes_of(file))
