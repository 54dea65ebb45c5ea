"""Continuation against AUTO-07p: the values of three models' bifurcations, and the time."""

import json
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import INPUTS, PROGRAM, Row, Timing, timed

OBJECTS = Path("/usr/lib/auto-07p/lib")
TYPES = {2: "fold", 3: "hopf", 5: "cycle_fold", 7: "period_doubling"}
CYCLES = ("cycle_fold", "period_doubling")

FORTRAN = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer :: ndim, icp(*), ijac
  double precision :: u(ndim), par(*), f(ndim), dfdu(*), dfdp(*), x, y, z, p
  x = u(1); y = u(2); z = u(ndim); p = par(1)
  {equations}
end
subroutine stpnt(ndim, u, par, t)
  implicit none
  integer :: ndim
  double precision :: u(ndim), par(*), t
  {start}
end
""" + "".join(f"subroutine {name}\nend\n" for name in ("bcnd", "icnd", "fopt", "pvls"))

COMMON = """
ICP=[1], ILP=1, NCOL=4, NTST=20, IAD=3, ISP=2, ISW=1, IPLT=0, NBC=0, NINT=0
NMX=2000, NPR=2000, MXBF=0, IID=0, ITMX=12, ITNW=7, NWTN=3, JAC=0, IADS=1, DSMIN=1e-9
EPSL=1e-9, EPSU=1e-9, EPSS=1e-9
"""
ON_CYCLES = "IPS=2, ICP=[1,11], THL={11:0.0}, EPSL=1e-7, EPSU=1e-7, EPSS=1e-5\n"


@dataclass(frozen=True)
class Case:
    name: str
    flags: list[str]
    equations: str
    start: str
    runs: list[str]  # AUTO's constants for each run, which starts from the one before


FOOD_CHAIN = Case(
    "food-chain-cascade",
    ["--continuation.range=2..2.4"],
    """f(1) = x*(1 - x) - 5*x*y/(1 + p*x)
  f(2) = 5*x*y/(1 + p*x) - 0.1d0*y*z/(1 + 2*y) - 0.4d0*y
  f(3) = 0.1d0*y*z/(1 + 2*y) - 0.01d0*z""",
    "par(1) = 2; u = [0.75d0, 0.125d0, 13.75d0]",
    [
        "NDIM=3, IPS=1, IRS=0, DS=0.02, DSMAX=0.2, UZSTOP={1:2.4}",
        ON_CYCLES + "NDIM=3, IRS='HB1', NTST=20, DS=0.02, DSMAX=0.1, STOP=['PD1']",
        ON_CYCLES + "NDIM=3, IRS='PD1', NTST=40, ISW=-1, DS=0.02, DSMAX=0.05, STOP=['PD1']",
        ON_CYCLES + "NDIM=3, IRS='PD1', NTST=80, ISW=-1, DS=0.01, DSMAX=0.02, STOP=['PD1']",
    ],
)
TANK = Case(
    "stirred-tank",
    [],
    "f(1) = -x + p*(1 - x)*exp(y); f(2) = -1.74d0*y + 7.06d0*p*(1 - x)*exp(y)",
    "par(1) = 0; u = 0",
    ["NDIM=2, IPS=1, IRS=0, DS=0.01, DSMAX=0.02, UZSTOP={1:0.2}"],
)
TWO_PREDATORS = Case(
    "two-predator",
    ["--parameters.h=3"],
    """f(1) = 100*x*(1 - x - y/(0.5d0 + x) - z/(0.25d0 + x))
  f(2) = y*(x/(0.5d0 + x) - 0.38d0)
  f(3) = z*(x/(0.25d0 + x) - 0.3d0 - p*z)""",
    """par(1) = 2.2d0; u(1) = 0.19d0/0.62d0; u(3) = (u(1)/(0.25d0 + u(1)) - 0.3d0)/par(1)
  u(2) = (0.5d0 + u(1))*(1 - u(1) - u(3)/(0.25d0 + u(1)))""",
    [
        "NDIM=3, IPS=1, IRS=0, DS=-0.02, DSMAX=0.05, UZSTOP={1:1.2}",
        ON_CYCLES + "NDIM=3, IRS='HB1', NTST=60, DS=0.005, DSMAX=0.02, UZSTOP={1:1.2}",
    ],
)


def auto(case: Case) -> Timing:
    """Compiles and runs AUTO, without its Python front end. The output is its diagrams."""
    Path("model.f90").write_text(FORTRAN.format(equations=case.equations, start=case.start))
    for number, constants in enumerate(case.runs):
        Path(f"c.{number}").write_text(COMMON + constants + "\n")
    script = f"""
        set -e
        gfortran -O2 -fopenmp model.f90 {OBJECTS}/*.o -o model
        for number in $(seq 0 {len(case.runs) - 1}); do
            cp c.$number fort.2
            OMP_NUM_THREADS=1 ./model >&2
            mv fort.8 fort.3
            cat fort.7
        done
        """
    return timed(["bash", "-c", script])


def ours(case: Case) -> Timing:
    source = INPUTS / "bifurcations" / f"{case.name}.ini"
    return timed([PROGRAM, "run", source, "-o", "result.h5", "--force", *case.flags])


def special_points(diagrams: str) -> list[tuple[str, float]]:
    """A row of AUTO's has the branch, the point, its type, its label and the parameter."""
    rows = [line.split() for line in diagrams.splitlines()]
    kinds = [(abs(int(row[2])) % 10, float(row[4])) for row in rows if row and row[0] != "0"]
    return [(TYPES[kind], value) for kind, value in kinds if kind in TYPES]


def differences(case: Case, diagrams: str) -> Iterator[Row]:
    """From each point of either program to the other's nearest one of that type."""
    summary = json.loads(timed([PROGRAM, "show", "result.h5", "--json"]).output)
    own = [(p["type"], x) for p in summary["special_points"] for x in p["parameters"].values()]
    theirs = special_points(diagrams)
    for what, cycles, bound in ("equilibria", False, 1e-8), ("cycles", True, 1e-5):
        gaps = [
            min((abs(value - other) for name, other in others if name == kind), default=1.0)
            for points, others in ((own, theirs), (theirs, own))
            for kind, value in points
            if (kind in CYCLES) == cycles
        ]
        if gaps:
            what = f"{case.name}: largest difference from AUTO, bifurcations of {what}"
            yield Row(what, max(gaps), "", at_most=bound)


def measure() -> Iterator[Row]:
    for case in FOOD_CHAIN, TANK, TWO_PREDATORS:
        rounds = [(ours(case), auto(case)) for _ in range(3)]
        yield from differences(case, rounds[0][1].output)
        bound = 1 if case is FOOD_CHAIN else None
        wall = statistics.median(a.seconds / b.seconds for a, b in rounds)
        busy = statistics.median(a.busy_seconds / b.busy_seconds for a, b in rounds)
        yield Row(f"{case.name}: time, against AUTO with its compiling", wall, "x", at_most=bound)
        yield Row(f"{case.name}: processor time, likewise", busy, "x")
