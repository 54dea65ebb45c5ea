"""Many species and patches, beside NumPy and SciPy on one core."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import HERE, PROGRAM, Row, Timing, stored, timed

# The model of baselines/community.py, which writes its two tables.
COMMUNITY = """
[indices]
i = 1 .. S
j = 1 .. S
[equations]
x[i] = x[i]*(1 - x[i] - 10*sum(j, x[j])/S - sigma*sum(j, A[i,j]*x[j])) + 1e-6
[parameters]
S = 200
sigma = 1.5
A[i,j] = table("A.csv")
[initial]
x[i] = table("start.csv")
[run]
analysis = sweep
duration = 1000
[sweep]
exponents = 1
"""
RING = """
[indices]
i = 1 .. P
[equations]
n[i] = n[i]*(1 - n[i]/K[i]) - eaten[i] + d*(n[before(i)] - 2*n[i] + n[after(i)])
p[i] = 0.5*eaten[i] - 0.2*p[i] + d*(p[before(i)] - 2*p[i] + p[after(i)])
[define]
eaten[i] = n[i]*p[i]/(1 + n[i])
before(k) = if(k == 1, P, k - 1)
after(k) = if(k == P, 1, k + 1)
[parameters]
P = 1000
d = 0.02
K[i] = uniform(2.6, 3.4)
[initial]
n[i] = uniform(0.2, 2)
p[i] = uniform(0.5, 2)
[run]
analysis = sweep
duration = 1000
"""
SIGMAS = np.linspace(0.5, 2, 64)


def scipy(species: int, sigma: float) -> tuple[float, float]:
    """The seconds of the solve alone, and the total at its end."""
    script = HERE / "baselines" / "community.py"
    done = timed(["env", "OPENBLAS_NUM_THREADS=1", sys.executable, script, species, sigma])
    seconds, total = map(float, done.output.split())
    return seconds, total


def ours(text: str, *flags: str) -> Timing:
    Path("input.ini").write_text(text)
    return timed([PROGRAM, "run", "input.ini", "-o", "result.h5", "--force", *flags])


def written_out() -> str:
    matrix, start = np.loadtxt("A.csv", delimiter=","), np.loadtxt("start.csv")
    rows = np.eye(start.size) + 10 / start.size + 1.5 * matrix
    sums = [" + ".join(f"{a:.6f}*x{j}" for j, a in enumerate(row)) for row in rows]
    return "\n".join([
        "[equations]",
        *(f"x{i} = x{i}*(1 - ({terms})) + 1e-6" for i, terms in enumerate(sums)),
        "[initial]",
        *(f"x{i} = {value}" for i, value in enumerate(start)),
        "[run]\nanalysis = trajectory\nduration = 1000\n",
    ])


def measure() -> Iterator[Row]:
    theirs = [scipy(200, sigma) for sigma in SIGMAS[3::8]]
    line = ours(COMMUNITY, f"--grid.sigma=linspace({SIGMAS[0]}, {SIGMAS[-1]}, {SIGMAS.size})")
    np.testing.assert_allclose(stored("x_mean")[3].sum(), theirs[0][1], rtol=0.01)
    ratio = float(np.mean([seconds for seconds, _ in theirs])) * SIGMAS.size / line.seconds
    yield Row("200 species, 64 points: a point beside SciPy", ratio, "times", at_least=5)

    seconds, _ = scipy(1000, 1.5)
    orbit = ours(COMMUNITY, "--parameters.S=1000")
    yield Row("1000 species: beside SciPy", seconds / orbit.seconds, "times", at_least=1)
    yield Row("1000 species: memory", orbit.megabytes, "MB", at_most=400)
    start = ours(COMMUNITY, "--parameters.S=1000", "--run.duration=1e-3")
    yield Row("1000 species: reading and compiling", start.seconds, "s", at_most=1)

    small, large = ours(RING), ours(RING, "--parameters.P=10000")
    yield Row(
        "10,000 patches beside 1000: time", large.seconds / small.seconds, "times", at_most=12
    )
    memory = large.megabytes / small.megabytes
    yield Row("10,000 patches beside 1000: memory", memory, "times", at_most=12)

    scipy(100, 1.5)
    yield Row("100 dense species, written out", ours(written_out()).seconds, "s", at_most=2)
