"""What the tests of fits share."""

from pathlib import Path

from arguments import flow
from driver import INPUTS

FITS = INPUTS / "fits"


def table(**columns):
    rows = [",".join(columns)] + [",".join(map(str, row)) for row in zip(*columns.values())]
    Path("data.csv").write_text("\n".join(rows).replace("nan", "") + "\n")


def problem(equations, starts, parameters, free, rest=""):
    sections = f"[parameters];{parameters};[fit];data = data.csv;free = {free};{rest}"
    return flow("fit", equations, starts, "", sections)
