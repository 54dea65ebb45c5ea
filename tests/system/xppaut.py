"""Runs XPPAUT itself, as the reference for .ode files."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass
class Output:
    variables: list
    columns: dict  # the time, the variables and the aux quantities, by their names in lower case


def with_lines(path, *lines):
    """A copy of a model with more lines at its end, which override what comes before."""
    model = re.split(r"(?im)^d(?:one)?\s*$", path.read_text())[0]
    copy = Path(f"{path.stem}_.ode")
    copy.write_text("\n".join([model, *lines, "done", ""]))
    return copy


def xppaut(path):
    Path("output.dat").unlink(missing_ok=True)
    # Without a window, XPPAUT would run each `set` instead, and print `only` some columns.
    text = re.sub(r"(?m)^(set|only) (.*\\\n)*.*", "", path.read_text())
    Path("x.ode").write_text(text)
    log = subprocess.run(
        ["xppaut", "x.ode", "-silent"], stdin=subprocess.DEVNULL, capture_output=True, timeout=120
    ).stdout.decode("latin-1").lower()
    table = np.loadtxt("output.dat", ndmin=2)
    variables = [a or b for a, b in re.findall(r"(?m)^\d+:d(\w+)/dt=|^(\w+)\(t\+1\)=", log)]
    outputs = re.findall(r"(?m)^aux\s+(\S+?)\s*=", text.lower())
    names = ["time", *variables, *outputs]
    assert len(names) == table.shape[1], names
    return Output(variables, dict(zip(names, table.T)))


def assert_agree(datasets, theirs):
    """XPPAUT prints single precision."""
    ours = {name.lower(): values for name, values in datasets.items()}
    for name, column in theirs.columns.items():
        scale = max(np.abs(column).max(), 1e-9)
        np.testing.assert_allclose(ours[name], column, rtol=0, atol=2e-6 * scale, err_msg=name)
