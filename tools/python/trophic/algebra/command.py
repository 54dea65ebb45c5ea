"""`trophic derive`: runs each part within its time, and prints what they found."""

import gc
import json
import signal
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from . import equilibria, integrals, jacobian, scaling
from .deadline import Finding, Stopped, note, within
from .graph import Request
from .latex import LatexPrinter, distinct_name
from .model import Model
from .printing import Printer
from .report import LatexPage, Page, Record, lay_out
from .symbolic import sp

FAILED = 1
BAD_INPUT = 2

Part = Callable[[Model, Printer], Iterator[Finding]]
PARTS: dict[str, Part] = {
    "the Jacobian": jacobian.find,
    "the equilibria": equilibria.find,
    "the model without dimensions": scaling.find,
    "first integrals": integrals.find,
}
LISTS = ("equilibria", "implicit_equilibria", "first_integrals", "notes")


def _run(part: Part, request: Request) -> Iterator[Finding]:
    sys.setrecursionlimit(5000)
    model = Model(request)
    return part(model, (LatexPrinter if request["form"] == "latex" else Printer)(model.names))


def _findings(request: Request) -> Iterator[Finding]:
    # SymPy loads more of itself at its first sum. Each part would do so anew, and copy all pages
    # that the garbage collector touches.
    sp.Add(sp.pi, 1)
    gc.freeze()
    for name, part in PARTS.items():
        try:
            yield from within(request["seconds"], partial(_run, part, request))
        except Stopped as reason:
            yield note(f"Work on {name} gave up: {reason}. What is given may be incomplete.")
        if request["events"]:
            yield note(
                "Only the Jacobian is given, which holds between events: equilibria, scalings and "
                f"first integrals would not hold across them ({', '.join(request['events'])})."
            )
            return
    if request["extinct_below"]:
        yield note("extinct_below is ignored here, and is not in the scaled input.")


def derive(request: Request) -> Record:
    report: Record = {
        "jacobian": None,
        "equilibria": [],
        "implicit_equilibria": [],
        "equilibria_searched": False,
        "positive": [],
        "nonnegative": [],
        "scaled": None,
        "first_integral": None,
        "first_integrals": [],
        "integrals_searched": False,
    }
    lists: dict[str, dict[Any, Any]] = {member: {} for member in LISTS}
    for member, value, key in _findings(request):
        if member in lists:
            lists[member][key] = value
        else:
            report[member] = value
    return report | {member: list(entries.values()) for member, entries in lists.items()}


def _written(request: Request, report: Record) -> str:
    if request["form"] == "json":
        if report["implicit_equilibria"]:
            report["notes"].append("Families and implicit roots are in implicit_equilibria.")
        for record in report["equilibria"] + report["implicit_equilibria"]:
            for member in [member for member in record if member.startswith("brief_")]:
                del record[member]
        return json.dumps(report, indent=2, ensure_ascii=False) + "\n"
    names = [entry["name"] for entry in request["variables"] + request["parameters"]]
    if request["form"] == "latex":
        return lay_out(LatexPage({n: distinct_name(n, names) for n in names}), request, report)
    return lay_out(Page({name: name for name in names}), request, report)


def _refuse(message: str, status: int) -> int:
    print(f"trophic: {message}", file=sys.stderr)
    return status


def main(request: Request) -> int:
    for ending in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(ending, signal.SIG_DFL)
    for key, entries in (("value", request["parameters"]), ("initial", request["variables"])):
        for entry in entries:
            if entry[key] is None:
                return _refuse(f"derive needs one finite value for '{entry['name']}'", BAD_INPUT)
    if request["output"] and request["events"]:
        return _refuse("derive cannot scale a model that has events; leave out -o", BAD_INPUT)
    report = derive(request)
    sys.stdout.buffer.write(_written(request, report).encode())
    sys.stdout.flush()
    if request["output"]:
        if report["scaled"] is None:
            return _refuse(f"there is no scaled model to write to '{request['output']}'", FAILED)
        try:
            Path(request["output"]).write_text(report["scaled"]["input"], encoding="utf-8")
        except OSError as error:
            return _refuse(f"cannot write '{request['output']}': {error.strerror}", FAILED)
    return 0
