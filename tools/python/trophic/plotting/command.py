"""From a result and the program's request to a figure, and `trophic plot` itself."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import h5py

from trophic.errors import InputError
from trophic.plotting import lattice_animation, layout, overlay, style
from trophic.plotting.picture import Options, Picture
from trophic.plotting.stored import Stored

BAD_INPUT = 2
# So that drawing a result twice gives the same file.
UNDATED = {".png": {}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


@contextmanager
def composed(request: dict[str, Any], path: str, curves: str | None = None) -> Iterator[Picture]:
    """The picture of a result, which can be rendered for as long as its files are open."""
    with ExitStack() as stack:
        stack.enter_context(style.context())
        stored = Stored(stack.enter_context(h5py.File(path, "r")), request)
        picture = Picture(stored, Options(**request["options"]))
        analysis = stored.summary["analysis"].replace("-", "_")
        importlib.import_module(f"trophic.plotting.{analysis}").compose(picture)
        if curves is not None:
            file = stack.enter_context(h5py.File(curves, "r"))
            overlay.compose(picture, Stored(file, request["overlay"]))
        yield picture


def save(picture: Picture, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".gif" and "snapshots" in picture.stored.summary:
        lattice_animation.save(picture, path)
    elif suffix in UNDATED:
        layout.render(picture).savefig(path, dpi="figure", metadata=UNDATED[suffix])
    else:
        raise InputError("the name must end in .png, .pdf or .svg")


def main(request: dict[str, Any], result: str, target: str, curves: str | None = None) -> int:
    try:
        with composed(request, result, curves) as picture:
            if picture.options.panels == ["list"]:
                print("\n".join(picture.panel_names()))
                return 0
            save(picture, Path(target))
    except (InputError, OSError) as error:
        print(f"trophic: cannot draw '{target}': {error}", file=sys.stderr)
        return BAD_INPUT
    for remark in picture.remarks:
        print(f"trophic: note: {remark}", file=sys.stderr)
    print(target)
    return 0
