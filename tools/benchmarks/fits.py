"""The influenza fit with its profiles beside SciPy, and the hard first guesses."""

import json
import math
import sys
from collections.abc import Iterator

from benchmarks.harness import HERE, ROOT, Row, medians, run, timed, trophic


def measure() -> Iterator[Row]:
    """SciPy has one start, and its time leaves out Python's own. trophic's is that of the run."""
    source = ROOT / "inputs" / "fits" / "influenza.ini"
    theirs = json.loads(timed([sys.executable, HERE / "baselines" / "influenza.py",
                               source.with_suffix(".csv")]).output)
    one, several = medians(lambda: run(source, "--fit.starts=1"), lambda: run(source))
    ours = json.loads(trophic("show", "--json", "result.h5").output)
    for name, ends in theirs["intervals"].items():
        if not all(math.isclose(*pair, rel_tol=1e-4)
                   for pair in zip(ends, ours["intervals"][name])):
            raise RuntimeError(f"the intervals of {name} differ")
    yield Row("influenza with profiles, beside SciPy", theirs["seconds"] / one, "times",
              at_least=10)
    yield Row("the same with 16 starts to SciPy's one", theirs["seconds"] / several, "times")
    for case, flag in (("loose-bound", "--parameters.beta=0.001"),
                       ("naive-start", "--fit.starts=1"), ("naive-start", "--fit.starts=16")):
        seconds = run(ROOT / "tests" / "data" / "cases" / f"{case}.ini", flag).seconds
        yield Row(f"{case} {flag}", seconds, "s", at_most=3)
