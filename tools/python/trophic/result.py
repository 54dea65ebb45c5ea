"""A result file, as data, a summary and a figure."""

import base64
import html
import importlib
import json
import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trophic import program
from trophic.errors import InputError
from trophic.sections import text_for

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


def require(module: str, purpose: str) -> Any:
    """Imports a module of this package only when it is needed, and names what is missing."""
    try:
        return importlib.import_module(f"trophic.{module}")
    except ImportError as error:
        package = (error.name or "").split(".")[0]
        raise ImportError(
            f"{purpose} needs the package {package}: pip install {package}, or on Debian "
            f"apt install python3-{package}",
            name=package,
        ) from error


class Result:
    """What a run has left in its file. `run` and `open` make one."""

    def __init__(self, path: str | os.PathLike[str], keep: object = None) -> None:
        self.path = Path(os.path.abspath(path))
        self._keep = keep  # a temporary folder that holds the file
        self.summary: dict[str, Any] = json.loads(program.call(["show", str(self.path), "--json"]))

    @cached_property
    def data(self) -> "xarray.Dataset":
        """All the datasets, with their axes and attributes. They are read into memory."""
        data: xarray.Dataset = require("dataset", "result.data").read(self.path)
        return data

    @property
    def panels(self) -> list[str]:
        """The names of the panels that `plot` can draw."""
        with self._picture(None, {"panels": "all"}) as picture:
            return list(picture.panel_names())

    def plot(
        self, overlay: "Result | str | os.PathLike[str] | None" = None, **options: Any
    ) -> "Figure":
        """The picture. The options are the keys of [plot], and `overlay` is a continuation."""
        with self._picture(overlay, options) as picture:
            figure = require("plotting.layout", "result.plot").render(picture)
        for remark in picture.remarks:
            if "logarithmic" in remark or "no bearing" in remark:
                warnings.warn(remark, stacklevel=2)
        return figure

    def _picture(self, overlay: Any, options: dict[str, Any]) -> Any:
        command = require("plotting.command", "result.plot")
        flags = [
            f"--{key}={text_for('plot', key, value) or ' '}"
            for key, value in options.items() if value is not None
        ]
        curves = None if overlay is None else os.path.abspath(getattr(overlay, "path", overlay))
        flags += [f"--overlay={curves}"] if curves else []
        request = json.loads(program.call(["plot", str(self.path), "--json", *flags]))
        return command.composed(request, str(self.path), curves)

    def __repr__(self) -> str:
        return program.call(["show", str(self.path)]).rstrip()

    def _repr_html_(self) -> str:
        """For a notebook: the summary in words, and the picture if there is one."""
        words = f"<pre>{html.escape(repr(self))}</pre>"
        try:
            png = base64.b64encode(self.plot()._repr_png_()).decode()
        except (ImportError, InputError) as error:
            return f"{words}<p>No picture: {html.escape(str(error))}</p>"
        return f'{words}<img alt="the picture of this result" src="data:image/png;base64,{png}">'


def open(path: str | os.PathLike[str]) -> Result:
    """Opens a result file, whole or partial."""
    return Result(path)
