"""Starting and resuming runs."""

import os
import tempfile
from pathlib import Path
from typing import Any

from trophic import program
from trophic.errors import InputError
from trophic.result import Result
from trophic.sections import lines_of, table_text

Place = str | os.PathLike[str]


def run(
    source: Place | None = None, /, *, ranks: int = 1, output: Place | None = None,
    force: bool = False, **sections: Any,
) -> Result:
    """Runs an input, which is a path, the text itself, or only the keywords.

    Every other keyword is a section, as a dict of its entries, and overrides the input; write
    `phase_plane` for `[phase-plane]`. `design` may be the table itself, as columns by name. Without
    `output`, the file lasts as long as the result. Bad input raises `InputError`.
    """
    folder = tempfile.TemporaryDirectory(prefix="trophic-")
    scratch = Path(folder.name)
    design = sections.get("design")
    if design is not None and not isinstance(dict(design).get("table"), (str, os.PathLike)):
        (scratch / "design.csv").write_text(table_text(design), encoding="utf-8")
        sections["design"] = {"table": scratch / "design.csv"}
    lines = {name.replace("_", "-"): lines_of(name, given) for name, given in sections.items()}
    path = Path(output) if output is not None else scratch / "result.h5"
    words = ["run", "-o", os.path.abspath(path), *["--force"] * force]

    if source is None and not lines:
        raise InputError("there is nothing to run: give an input, or its sections as keywords")
    if source is None or (isinstance(source, str) and "\n" in source):
        (scratch / "input.ini").write_text(source or "", encoding="utf-8")
        # The files that the text names are then found from the working folder.
        words += [str(scratch / "input.ini"), "--as=<input>"]
    else:
        words.append(os.path.abspath(source))
    if source is None:
        text = "".join(
            f"[{name}]\n" + "".join(f"{x}\n" for x in own) for name, own in lines.items()
        )
        (scratch / "input.ini").write_text(text, encoding="utf-8")
    else:
        flags = [f"--{name}.{line}\n" for name, own in lines.items() for line in own]
        # In a file, since a long axis would not fit on a command line.
        (scratch / "flags").write_text("".join(flags), encoding="utf-8")
        words.append(f"--settings={scratch / 'flags'}")
    program.call(words, ranks)
    return Result(path, keep=folder)


def resume(path: Place, /, *, ranks: int = 1) -> Result:
    """Continues a run that was stopped."""
    program.call(["resume", os.path.abspath(path)], ranks)
    return Result(path)
