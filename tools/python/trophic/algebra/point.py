"""The values of SymPy's formulas, found by walking them: no code is made from a formula."""

from collections.abc import Mapping

from .arithmetic import Number, apply, mp, total
from .functions import NAMES, Decimal
from .symbolic import Expr, sp


class Point:
    """Values for the symbols. Calling it evaluates a formula there."""

    def __init__(self, values: Mapping[Expr, Number]) -> None:
        self.values = dict(values)
        self._known = dict(values)

    def moved(self, values: Mapping[Expr, Number]) -> "Point":
        return Point({**self.values, **values})

    def __call__(self, formula: Expr) -> Number:
        if formula not in self._known:
            self._known[formula] = self._evaluate(formula)
        return self._known[formula]

    def _evaluate(self, formula: Expr) -> Number:
        if formula.is_Rational:
            return mp.mpf(formula.p) / formula.q
        if formula.is_Atom:
            return {sp.pi: +mp.pi, sp.E: +mp.e}.get(formula, mp.nan)
        operands = [self(operand) for operand in formula.args]
        if formula.is_Add:
            return total(operands)
        if formula.is_Mul:
            return mp.fprod(operands)
        if formula.is_Pow:
            return apply("power", operands)
        if isinstance(formula, Decimal):
            return operands[0]
        return apply(NAMES[formula.func], operands) if formula.func in NAMES else mp.nan
