"""The model without dimensions, by its scaling symmetries (Hubert and Labahn).

Each symmetry lets one parameter be made 1. Every other quantity is then measured in a product of
powers of those parameters, and the equations keep their form.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from .arithmetic import Number, agree, is_real
from .constants import exact
from .deadline import Finding, note
from .dimensions import Dimensions
from .linear import Row, null_space, reduced
from .model import Model
from .point import Point
from .printing import Printer
from .symbolic import Expr, sp

DURATION = 100  # of the scaled input's run, if the original has none


@dataclass(frozen=True)
class Scaling:
    units: dict[Expr, Expr]  # of time, each variable, and each parameter that is left
    ones: dict[Expr, Expr]  # the parameters that become 1, or -1 if they are negative


def _scaling(model: Model, fixed_powers: bool) -> Scaling:
    dimensions = Dimensions(model, fixed_powers)
    symbols = {unknown: symbol for symbol, unknown in dimensions.unknowns.items()}
    rows = [
        {symbols[unknown]: form.diff(unknown) for unknown in symbols if form.has(unknown)}
        for form in dict.fromkeys(dimensions.relations)
    ]
    symmetries = null_space(rows, list(dimensions.unknowns))
    chosen = _choose(model, symmetries)
    ones = {p: sp.S.One if p.is_positive else sp.S.NegativeOne for p in chosen}
    units = {
        symbol: sp.Mul(*((ones[p] * p) ** row.get(symbol, 0) for p, row in chosen.items()))
        for symbol in dimensions.unknowns if symbol not in ones
    }
    return Scaling(units, ones)


def _choose(model: Model, symmetries: list[Row]) -> dict[Expr, Row]:
    """The parameters to remove: the first in the equations, unless others give whole powers."""

    def cost(choice: dict[Expr, Row]) -> tuple[int, int]:
        roots = sum(not k.is_Integer for row in choice.values() for k in row.values())
        return sum(not p.is_positive for p in choice), roots

    usable = [p for p in model.parameters if model.input(p) != 0]
    order = sorted(usable, key=lambda p: not p.is_positive)
    best = reduced(symmetries, order)
    for p in list(order):
        if p in best and cost(best) != (0, 0):
            later = [q for q in order if q != p] + [p]
            if cost(other := reduced(symmetries, later)) < cost(best):
                best, order = other, later
    return best


def _fits(value: Number) -> bool:
    return is_real(value) and (value == 0 or 1e-300 < abs(value) < 1e300)


class ScaledModel:
    def __init__(self, model: Model, scaling: Scaling) -> None:
        self.model = model
        self.units = scaling.units
        self.parameters: dict[Expr, Expr] = {}  # each new one, in terms of the old
        self.removed = list(scaling.ones)
        changes = dict(scaling.ones)
        for p in model.all_parameters:
            if p in self.units:
                if self.units[p] != 1:
                    changes[p] = model.new_symbol(model.names[p] + "_hat", bool(p.is_positive))
                self.parameters[changes.get(p, p)] = p / self.units[p]
        self.equations = [equation.xreplace(changes) for equation in model.equations]
        period = model.forcing_period
        self.forcing_period = None if period is None else period.xreplace(changes)

    def scaled(self, point: Point) -> Point:
        """The same state, time and parameters in the new units."""
        symbols = [*self.model.variables, self.model.time]
        return Point(
            {symbol: point(symbol / self.units[symbol]) for symbol in symbols}
            | {new: point(formula) for new, formula in self.parameters.items()}
        )

    def is_faithful(self) -> bool:
        model = self.model
        first, *others = model.samples(8)
        numbers = [*self.scaled(first).values.values(), *map(first, self.units.values())]
        if not all(map(_fits, numbers)):
            return False
        checks = []
        for sample in (first, *others):
            # A parameter that became -1 must stay negative.
            signs = {p: -abs(sample(p)) for p in self.removed if not p.is_positive}
            point = sample.moved(signs)
            there, rates = self.scaled(point), model.equations_at(point)
            for x, equation, rate in zip(model.variables, self.equations, rates):
                if is_real(rate):
                    unit = point(self.units[x] / self.units[model.time])
                    checks.append(agree(there(equation) * unit, rate))
        return bool(checks) and all(checks)

    def input(self) -> str:
        """A trajectory from the same start and for the same time, in the new units."""
        model, request = self.model, self.model.request
        write = Printer(model.names)
        start = self.scaled(next(model.samples(1)))
        lines = ["# A model without dimensions, from `trophic derive`.", ""]
        lines += ["[model]", f"kind = {request['kind']}"]
        if self.forcing_period is not None:
            lines.append(f"forcing_period = {write(self.forcing_period)}")
        if angles := model.flagged("angle"):
            lines.append(f"angles = {', '.join(map(write, angles))}")
        lines += ["", "[equations]"]
        for x, equation in zip(model.variables, self.equations):
            lines.append(f"{write(x)}{'' if model.is_map else chr(39)} = {write(equation)}")
        if self.parameters:
            lines += ["", "[parameters]"]
        for new, formula in self.parameters.items():
            comment = "" if new == formula else f"  # {write(formula)}"
            lines.append(f"{write(new)} = {_digits(start(new))}{comment}")
        lines += ["", "[initial]"]
        for x in model.variables:
            lines.append(f"{write(x)} = {_digits(start(x))}{self._unit(x, write)}")
        lines += ["", "[run]", "analysis = trajectory"]
        for key in ("transient", "duration"):
            if request[key]:
                time = model.input(exact(request[key]) / self.units[model.time])
                lines.append(f"{key} = {_digits(time)}{self._unit(model.time, write)}")
            elif key == "duration":
                lines.append(f"duration = {DURATION}{self._unit(model.time, write)}")
        return "\n".join(lines) + "\n"

    def _unit(self, symbol: Expr, write: Printer) -> str:
        return "" if self.units[symbol] == 1 else f"  # in units of {write(self.units[symbol])}"


def _digits(value: Number) -> str:
    number = float(value.real)
    return str(int(number)) if number == math.floor(number) and abs(number) < 1e15 else repr(number)


def find(model: Model, printer: Printer) -> Iterator[Finding]:
    names = dict(model.names)
    # A unit such as (r/d)^(1/(n - 1)) is of no use where n is 1, or near it.
    for fixed_powers in (False, True):
        for symbol in set(model.names) - set(names):
            del model.names[symbol]
        scaled = ScaledModel(model, _scaling(model, fixed_powers))
        if scaled.is_faithful():
            break
    else:
        yield note("The model without dimensions is left out: it did not pass the numerical check.")
        return
    if negative := [model.names[p] for p in scaled.removed if not p.is_positive]:
        yield note(f"The scaling holds while these parameters are negative: {', '.join(negative)}.")
    yield Finding("scaled", {
        "equations": {names[x]: printer(f) for x, f in zip(model.variables, scaled.equations)},
        "parameters": {printer(new): printer(old) for new, old in scaled.parameters.items()},
        "variable_units": {names[x]: printer(scaled.units[x]) for x in model.variables},
        "time_unit": printer(scaled.units[model.time]),
        "removed": [printer(p) for p in scaled.removed],
        "input": scaled.input(),
    })
