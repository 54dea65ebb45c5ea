"""Lays out the findings for a reader, as plain text or as a LaTeX document."""

import textwrap
from typing import Any

from .graph import Request
from .latex import escape

Record = dict[str, Any]


class Page:
    """Plain text. Formulas come already written; names and prose do not."""

    def __init__(self, written_names: dict[str, str]) -> None:
        self.names = written_names
        self.lines: list[str] = []

    def heading(self, text: str) -> None:
        self.lines += ["", text, "=" * len(text)]

    def item(self, text: str) -> None:
        self.lines += ["", text]

    def prose(self, text: str, depth: int = 0) -> None:
        indent = "  " * depth
        self.lines += textwrap.wrap(
            text, 100, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
        )

    def formula(self, text: str, depth: int = 1) -> None:
        self.lines.append("  " * depth + text)

    def measure(self, name: str, unit: str) -> None:
        self.lines.append(f"{name} is measured in units of {unit}.")

    def entry(self, row: str, column: str) -> str:
        return f"J[{row}, {column}]"

    def product(self, factors: list[str]) -> str:
        return " * ".join(f"({each})" if " " in each else each for each in factors)

    def text(self) -> str:
        return "\n".join(self.lines).strip("\n") + "\n"


class LatexPage(Page):
    def heading(self, text: str) -> None:
        self.lines += ["", rf"\section*{{{escape(text)}}}"]

    def item(self, text: str) -> None:
        self.lines += ["", rf"\subsection*{{{escape(text)}}}"]

    def prose(self, text: str, depth: int = 0) -> None:
        self.lines += ["", escape(text)]

    def formula(self, text: str, depth: int = 1) -> None:
        # Unlike a display, this breaks into lines by itself.
        self.lines += ["", rf"\quad $\displaystyle {text}$"]

    def measure(self, name: str, unit: str) -> None:
        self.lines += ["", f"{escape(name)} is measured in units of ${unit}$."]

    def entry(self, row: str, column: str) -> str:
        return f"J_{{{row},{column}}}"

    def product(self, factors: list[str]) -> str:
        return "".join(rf"\left({each}\right)" for each in factors)

    def text(self) -> str:
        opening = [
            r"\documentclass{article}",
            r"\usepackage{amsmath}",
            r"\setlength{\parskip}{1ex}",
            r"\begin{document}",
            r"\raggedright",
        ]
        return "\n".join([*opening, *self.lines, "", r"\end{document}"]) + "\n"


def lay_out(page: Page, request: Request, report: Record) -> str:
    is_map = request["kind"] == "map"
    variables = [page.names[variable["name"]] for variable in request["variables"]]
    if report["jacobian"]:
        page.heading("Jacobian")
        what = "next value" if is_map else "rate"
        page.prose(f"Each entry is the slope of the first variable's {what} against the second.")
        for x, row in zip(variables, report["jacobian"]):
            for y, entry in zip(variables, row):
                page.formula(f"{page.entry(x, y)} = {entry or '?'}")
    _equilibria(page, report, "Fixed point" if is_map else "Equilibrium")
    if report["scaled"]:
        _scaled(page, report["scaled"], is_map)
    if report["first_integrals"] or report["integrals_searched"]:
        page.heading("First integrals")
        if report["first_integrals"]:
            page.prose("Constant along every orbit:")
        else:
            tried = "sums of the variables" + ("" if is_map else ", and pairs that separate,")
            page.prose(f"None was found. Only {tried} are tried.")
        for formula in report["first_integrals"]:
            page.formula(formula)
    if report["notes"]:
        page.heading("Notes")
        for text in report["notes"]:
            page.prose(text)
    return page.text()


def _equilibria(page: Page, report: Record, word: str) -> None:
    records = report["equilibria"] + report["implicit_equilibria"]
    if not records and not report["equilibria_searched"]:
        return
    page.heading("Equilibria" if word == "Equilibrium" else "Fixed points")
    if report["positive"]:
        page.prose(f"These parameters are taken to be positive: {', '.join(report['positive'])}.")
    if not records:
        page.prose("None was found.")
    elif report["nonnegative"]:
        page.prose(f"Feasible means real, and not negative in {', '.join(report['nonnegative'])}.")
    for number, record in enumerate(records, 1):
        page.item(f"{word} {number}")
        _state(page, record)
        if record["feasibility"] is not None:
            _conditions(page, record)
        if "remark" in record:
            page.prose(record["remark"], 1)
        _values(page, record)


def _state(page: Page, record: Record) -> None:
    free, roots = record.get("free", []), record.get("roots", [])
    for name, formula in record["brief_state"].items():
        if name not in free + roots:
            page.formula(f"{page.names[name]} = {formula}")
    if free:
        page.prose(f"This is a family, with a member for any value of {', '.join(free)}.", 1)
    if roots:
        page.prose(f"There is one for each real solution {', '.join(roots)} of", 1)
        for equation in record["equations"]:
            page.formula(f"{equation} = 0", 2)


def _conditions(page: Page, record: Record) -> None:
    if record["never_feasible"]:
        page.prose("It is never feasible.", 1)
        return
    page.prose("It is feasible when" if record["feasibility"] else "It is always feasible.", 1)
    for condition in record["brief_feasibility"]:
        page.formula(condition, 2)
    brief = record.get("brief_stability")
    if brief is None:
        return
    page.prose("Its eigenvalues are the roots of", 1)
    page.formula(page.product(brief["factors"]) if brief["factors"][1:] else brief["factors"][0], 2)
    if brief["coefficients"]:
        page.prose("where, with the variables at their values there,", 1)
    for name, formula in brief["coefficients"].items():
        page.formula(f"{name} = {formula}", 2)
    stable = "stable across the family" if record.get("free") else "stable"
    subject = "If feasible, it" if record["feasibility"] else "It"
    if brief["is_borderline"]:
        page.prose("Its eigenvalues never show it to be stable.", 1)
    elif record["never_stable"]:
        page.prose(f"{subject} is never {stable}.", 1)
    elif not brief["conditions"]:
        page.prose(f"{subject} is always {stable}.", 1)
    else:
        page.prose(f"{subject} is {stable} when", 1)
        for condition in brief["conditions"]:
            page.formula(condition, 2)


def _values(page: Page, record: Record) -> None:
    where = "At the input's parameters" + (" and start" if record.get("free") else "")
    if not record["at_input"] and not record.get("free"):
        page.prose(f"{where} {'none was found' if record.get('roots') else 'this gives none'}.", 1)
    for values in record["at_input"]:
        state = ", ".join(f"{name} = {value:.6g}" for name, value in values["state"].items())
        verdict = values["stability"] or "feasible" if values["feasible"] else "not feasible"
        page.prose(f"{where} it is {verdict}: {state}.", 1)


def _scaled(page: Page, scaled: Record, is_map: bool) -> None:
    page.heading("Without dimensions")
    if not scaled["removed"]:
        page.prose("No change of units removes a parameter.")
        return
    after = len(scaled["parameters"])
    before = after + len(scaled["removed"])
    page.prose(f"A change of units cuts the number of parameters from {before} to {after}.")
    for name, formula in scaled["equations"].items():
        page.formula(f"{page.names[name]}{'' if is_map else chr(39)} = {formula}")
    if changed := {new: old for new, old in scaled["parameters"].items() if new != old}:
        page.prose("The new parameters are")
        for new, old in changed.items():
            page.formula(f"{new} = {old}")
    for name, unit in [*scaled["variable_units"].items(), ("Time", scaled["time_unit"])]:
        if unit != "1":
            page.measure(name, unit)
