"""The equilibria of a flow or the fixed points of a map, with when each is feasible and stable."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from . import stability
from .arithmetic import agree, mp
from .deadline import Finding, note
from .factoring import coefficients, size, tidy
from .functions import COMPARISONS, Floor
from .inequalities import Conjunction, Inequality
from .model import Model
from .printing import Printer
from .roots import is_polynomial
from .states import Equilibrium, absences, equilibria_without, is_defined
from .symbolic import Expr, sp
from .witnesses import Witness, witnesses

# Sizes of formulas: the most that is easy to read, and the most that trophic is sure to parse.
READABLE = 70
WRITABLE = 200_000


def find(model: Model, printer: Printer) -> Iterator[Finding]:
    whole = sp.Tuple(*model.equations)
    if whole.has(model.time):
        yield note("No equilibria are sought, since the equations depend on time.")
        return
    if any(part.has(*model.variables) for part in whole.atoms(Floor)):
        yield note("No equilibria are sought, since a variable is rounded, or taken by mod.")
        return
    if any(part.has(*model.variables) for part in whole.atoms(*COMPARISONS)):
        yield note("The equilibria may be incomplete: an orbit may also rest on a switch.")
    yield Finding("nonnegative", [model.names[x] for x in model.densities])
    used = [p for p in model.all_parameters if p in model.parameters]
    yield Finding("positive", [model.names[p] for p in used if p.is_positive])
    writer = Writer(model, printer)
    numbers = count()
    undefined: list[set[Expr]] = []
    for absent in absences(model):
        if not is_defined(model, absent):
            undefined = [other for other in undefined if not other > set(absent)] + [set(absent)]
            continue
        for equilibrium in equilibria_without(model, absent):
            yield from writer.describe(equilibrium, next(numbers))
    for zeros in undefined:
        where = " and ".join(f"{model.names[x]} = 0" for x in model.variables if x in zeros)
        yield note(f"The equations have no value where {where}, so no equilibrium is sought there.")
    yield Finding("equilibria_searched", True)


class Writer:
    """Checks what the algebra says of each equilibrium, and puts it into words and formulas."""

    def __init__(self, model: Model, printer: Printer) -> None:
        self._model = model
        self._printer = printer
        self._eigenvalue = model.new_symbol("λ" if "λ" not in model.names.values() else "L")
        taken = {name.rstrip("0123456789") for name in model.names.values()}
        letter = next((letter for letter in "cCkKqQ" if letter not in taken), "coefficient")
        self._coefficients = [model.new_symbol(f"{letter}{k + 1}") for k in range(model.dimension)]

    def describe(self, equilibrium: Equilibrium, number: int) -> Iterator[Finding]:
        model, solution = self._model, equilibrium.solution
        is_algebraic = all(map(is_polynomial, solution.implicit))
        if not is_algebraic:
            yield note(
                "The values at the input's parameters may be incomplete: the roots of an equation "
                "that is no polynomial are found by a numerical search."
            )
        found = list(witnesses(model, equilibrium))
        real = [w for w in found if w.exists and not w.is_spurious and not w.has_no_rates]
        if is_algebraic and found and all(w.is_spurious for w in found):
            return  # Elimination brought it in.
        if is_algebraic and not real and any(w.exists and not w.is_spurious for w in found):
            return  # It lies where the equations have no value.
        if not real and not model.parameters:
            return
        # One that was never real may still be checked in complex numbers.
        checked = real or [w for w in found if w.is_complex and not w.is_spurious and w.rests]
        if not checked or not all(w.rests for w in checked):
            why = "failed the numerical check" if real else "existed at no values tried"
            yield note(f"The equilibria may be incomplete: one that {why} is left out.")
            return
        if solution.is_periodic:
            yield note("Equilibria that differ by whole turns of an angle are listed once.")
        given = [w for w in found if w.is_input]
        if any(w.is_special for w in given) or not (given or solution.implicit):
            yield note(
                "The input's parameters are a special case, in which a divisor is zero. "
                "There may be other equilibria in that case."
            )
        member = "implicit_equilibria" if solution.implicit or solution.free else "equilibria"
        record = self._state(equilibrium, real)
        record["at_input"] = [
            w.describe() for w in given
            if w.exists and w.rests and (w.is_special or not w.is_spurious or not solution.implicit)
        ]

        known = Conjunction()
        positive = [x for x in model.densities if equilibrium.state[x] != 0]
        feasibility, brief = self._feasibility(equilibrium, known, positive)
        usable = [w for w in found if not w.is_spurious and (w in real or not solution.implicit)]
        if not all(w.bears_out(feasibility, w.is_feasible) for w in usable):
            yield Finding(member, record | {"remark": "Its conditions failed the check."}, number)
            return
        record["feasibility"] = self._written(feasibility)
        record["brief_feasibility"] = self._written(brief)
        record["never_feasible"] = known.is_impossible
        yield Finding(member, record, number)

        general = [w for w in checked if not w.is_input] or checked
        try:
            linear = stability.linearise(model, equilibrium, general[0].point)
            record |= self._stability(linear, known, positive, checked)
        except stability.NotSmooth:
            record["remark"] = "The equations have no general formula for their slopes there."
        if record["stability"] is not None:
            record["conditions"] = record["feasibility"] + record["stability"]
        yield Finding(member, record, number)

    def _written(self, inequalities: list[Inequality]) -> list[str]:
        return list(dict.fromkeys(each.written(self._printer) for each in inequalities))

    def _feasibility(
        self, equilibrium: Equilibrium, known: Conjunction, positive: list[Expr]
    ) -> tuple[list[Inequality], list[Inequality]]:
        """In the parameters, and for a reader, to whom `z > 0` says more than a long formula."""
        solution = equilibrium.solution
        wanted = [(each, each) for each in solution.requires]
        for x in positive:
            strict = x in self._model.populations or x not in solution.free
            wanted.append((Inequality(equilibrium.state[x], strict), Inequality(x, strict)))
        full, brief = [], []
        for inequality, short in sorted(wanted, key=lambda pair: size(pair[0].formula)):
            for simple in known.add([inequality]):
                full.append(simple)
                is_long = size(simple.formula) > max(READABLE // 2, size(short.formula))
                brief.append(short if is_long else simple)
        return full, brief

    def _state(self, equilibrium: Equilibrium, real: list[Witness]) -> dict[str, Any]:
        printer, solution, names = self._printer, equilibrium.solution, self._model.names
        record: dict[str, Any] = {
            "state": {names[x]: printer(value) for x, value in equilibrium.state.items()},
            **dict.fromkeys(("characteristic_polynomial", "conditions")),
            **dict.fromkeys(("feasibility", "stability", "never_feasible", "never_stable")),
        }
        if solution.implicit or solution.free:
            record["free"] = [names[x] for x in solution.free]
            record["roots"] = [names[x] for step in solution.implicit for x in step.unknowns]
            record["equations"] = [
                printer.polynomial(list(map(tidy, coefficients(f, step.unknowns[0]) or ())),
                                   step.unknowns[0]) if is_polynomial(step) else printer(f)
                for step in solution.implicit for f in step.equations
            ]
        record["brief_state"] = record["state"] | {
            names[x]: printer(brief)
            for x, brief in equilibrium.in_other_variables(READABLE).items()
            if real and all(agree(w.point(brief), w.point(x)) for w in real)
        }
        return record

    def _stability(
        self,
        linear: stability.Linearisation,
        known: Conjunction,
        positive: list[Expr],
        found: list[Witness],
    ) -> dict[str, Any]:
        polynomial = linear.polynomial()
        judges = [
            w for w in found
            if w.eigenvalues is not None
            and all(each.holds(w.point) for each in linear.provisos)
            and all(mp.isfinite(w.point(c)) for c in polynomial)
        ]
        if not judges or not all(w.has_polynomial(polynomial) for w in judges):
            return {"remark": "Its characteristic polynomial did not pass the numerical check."}
        provisos = known.add(linear.provisos)
        by_factor = [
            {
                k: simple
                for k, each in stability.conditions(self._model, factor, positive).items()
                for simple in known.add([each])
            }
            for factor in linear.factors
        ]
        conditions = provisos + [each for some in by_factor for each in some.values()]
        for w in judges:
            is_clear = w.is_feasible and w.stability != "borderline"
            if is_clear and not w.bears_out(conditions, w.stability == "stable"):
                return {"remark": "Its conditions for stability did not pass the numerical check."}
        record = {
            "never_stable": known.is_impossible,
            "brief_stability": self._brief(linear, provisos, by_factor, judges),
        }
        if self._model.request["form"] != "json":
            return record
        if max(map(size, polynomial + [each.formula for each in conditions])) > WRITABLE:
            return record | {"remark": "Its formulas are too long to write out in the parameters."}
        return record | {
            "characteristic_polynomial": [self._printer(c) for c in polynomial],
            "stability": self._written(conditions),
        }

    def _brief(
        self,
        linear: stability.Linearisation,
        provisos: list[Inequality],
        by_factor: list[dict[int, Inequality]],
        judges: list[Witness],
    ) -> dict[str, Any]:
        """The same for a reader: long coefficients get names, and are given in the variables."""
        printer, unused = self._printer, iter(self._coefficients)
        factors, definitions, conditions = [], {}, list(provisos)
        for factor, own in zip(linear.factors, by_factor):
            terms = factor.full
            is_long = any(size(each.formula) > READABLE // 2 for each in own.values())
            if is_long or sum(map(size, terms)) > READABLE:
                terms = [sp.S.One] + [next(unused) for _ in terms[1:]]
                for name, full, brief in list(zip(terms, factor.full, factor.brief))[1:]:
                    is_same = all(agree(w.point(full), w.point(brief)) for w in judges)
                    definitions[printer(name)] = printer(
                        min(full, brief, key=size) if is_same else full
                    )
            factors.append(printer.polynomial(terms, self._eigenvalue))
            if is_long:
                margins = stability.margins(self._model, terms)
                plain = [sp.expand(each) if size(each) < 25 else each for each in margins]
                own = {k: Inequality(plain[k]) for k in own}
            conditions += own.values()
        return {
            "factors": factors,
            "coefficients": definitions,
            "conditions": self._written(conditions),
            "is_borderline": any(Inequality(sp.S.Zero) in own.values() for own in by_factor),
        }
