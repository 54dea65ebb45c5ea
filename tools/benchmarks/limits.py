"""How soon an input past a limit is refused, and how the cost grows with a model below them."""

import os
import resource
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.harness import PROGRAM, Row, timed

CAP = ["prlimit", f"--as={10**9}"]
RUN = "[run]\nanalysis = sweep\nduration = 10\n"
HEAD = RUN + "[initial]\nx = 1\n[parameters]\na = 1\nb = 1\n[equations]\n"


def numbered(line: str, count: int) -> str:
    return "".join(line.format(i=i, next=i + 1) for i in range(count))


def long_chain() -> str:
    for i in range(20):
        Path(f"{i}.ini").write_text(f"[model]\nfile = {i + 1}.ini\n")
    return "[model]\nfile = 0.ini\n"


def huge_raster() -> str:
    Path("huge.csv").touch()
    os.truncate("huge.csv", 3 << 30)
    return (
        '[model]\nkind = map\n[equations]\nx = x\n[initial]\nx = raster("huge.csv")\n'
        "[run]\nanalysis = lattice\nduration = 1\n[lattice]\nrows = 2\ncolumns = 2\nstages = react"
    )


# By file name: what the message must say, and the text.
OVERSIZED: dict[str, tuple[str, Callable[[], str]]] = {
    "bytes.ini": ("limit of 16 MiB", lambda: "#" * (17 << 20)),
    "raster.ini": ("limit of 2048 MiB", huge_raster),
    "lines.ini": ("limit of 100000", lambda: "[parameters]\n" + numbered("p{i}=1\n", 10**6)),
    "headings.ini": ("limit of 100000", lambda: "[run]\n" * 10**6),
    "variables.ini": ("limit of 50000 var", lambda: HEAD + numbered("x{i} = 1\n", 60000)),
    "brackets.ini": ("limit of 400", lambda: HEAD + "x = " + "(" * 10**5 + "x" + ")" * 10**5),
    "definitions.ini": (
        "limit of 400", lambda: HEAD + "x = 1\n[define]\n" + numbered("d{i} = d{next}\n", 5000)
    ),
    "sum.ini": ("limit of 1000000", lambda: HEAD + "x = " + "x+" * (7 << 20) + "1"),
    "functions.ini": (
        "limit of 1000000",
        lambda: HEAD + "x = f60(x)\n[define]\nf0(u) = sin(u) + u\n"
        + numbered("f{next}(u) = f{i}(f{i}(u))\n", 60),
    ),
    "chain.ini": ("limit of 16 files", long_chain),
    "circle.ini": ("circular", lambda: "[model]\nfile = ./circle.ini"),
    "axis.ini": ("limit of 10000000", lambda: HEAD + "x = 1\n[grid]\na = linspace(0, 1, 1e10)"),
    "list.ini": ("limit of 1000000", lambda: HEAD + f"x = 1\n[grid]\na = list({'1,' * 10**6}1)"),
    "grid.ini": (
        "limit of 1e+12",
        lambda: HEAD + "x = 1\n[grid]\na = linspace(1, 2, 1e7)\nb = logspace(1, 2, 1e7)",
    ),
    "array.ode": ("limit of 100000", lambda: "x[1..999999999]'=1"),
    "wide.ode": ("limit of 16 MiB", lambda: "x[1..9999]'=" + "1+" * 10**4 + "1"),
    "sum.ode": ("limit of 1000000", lambda: "x'=sum(1,1e300)of(x*i')"),
    "pairs.ode": ("limit of 100000", lambda: "par " + numbered("p{i}=1 ", 10**6)),
    "powers.ode": ("limit of 400", lambda: "x'=x" + "^x" * 10**5),
}


def save(name: str) -> Path:
    Path(name).write_text(OVERSIZED[name][1]())
    return Path(name)


def competition(species: int) -> Path:
    """Every species competes with every other, weakly enough for all to coexist."""
    lines = ["[run]\nanalysis = trajectory\nduration = 100\n[trajectory]\nsample_every = 1"]
    for i in range(species):
        rivals = " - ".join(f"a{i}_{j}*x{j}" for j in range(species))
        lines += [f"[equations]\nx{i} = x{i}*(1 - {rivals})\n[initial]\nx{i} = 0.1\n[parameters]"]
        for j in range(species):
            weak = (1 + (i * species + j) * 0.618 % 1) / (4 * species)
            lines += [f"a{i}_{j} = {1 if i == j else weak}"]
    path = Path(f"competition-{species}.ini")
    path.write_text("\n".join(lines))
    return path


def cost(*words: object, status: int = 0) -> tuple[float, float]:
    """Seconds of processor time, and megabytes."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    megabytes = timed(words, status=status).megabytes
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, megabytes


def measure() -> Iterator[Row]:
    refusals = {name: cost(*CAP, PROGRAM, "check", save(name), status=2) for name in OVERSIZED}
    slowest = max(refusals, key=lambda name: refusals[name][0])
    yield Row(f"slowest refusal past a limit ({slowest})", refusals[slowest][0], "s", at_most=1)
    most = max(megabytes for _, megabytes in refusals.values())
    yield Row("most memory for a refusal", most, "MB", at_most=1000)
    # Ten times the species have a hundred times the terms.
    small, large = (cost(PROGRAM, "run", competition(n), "--force") for n in (10, 100))
    yield Row("100 competing species against 10: time", large[0] / small[0], "times", at_most=100)
    yield Row("100 competing species against 10: memory", large[1] / small[1], "times", at_most=100)
