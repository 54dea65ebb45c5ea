"""Dimensional analysis: the changes of units that leave the equations as they are.

The dimension of a formula is a linear form in the dimensions of its symbols, each symbol standing
for its own. Its coefficients are numbers, or formulas where an exponent is a parameter.
"""

from .functions import COMPARISONS, CubeRoot, If, Kink
from .model import Model
from .symbolic import Expr, sp


class Dimensions:
    """`relations` are the forms that must be zero. `unknowns` has the dimension of each symbol."""

    def __init__(self, model: Model, fixed_powers: bool) -> None:
        """With `fixed_powers`, whatever is raised to a parameter keeps its units."""
        symbols = [*model.parameters, *model.variables, model.time]
        self.unknowns = {symbol: sp.Symbol("d" + symbol.name) for symbol in symbols}
        self.relations: list[Expr] = []
        self._model = model
        self._fixed_powers = fixed_powers
        self._known: dict[Expr, Expr] = {}
        time = self.unknowns[model.time]
        for x, equation in zip(model.variables, model.equations):
            if equation != 0:
                self.relations.append(self._of(equation) + time - self.unknowns[x])
        if model.is_map:
            self.relations.append(time)
        if model.forcing_period is not None:
            self.relations.append(self._of(model.forcing_period) - time)
        self.relations += [self.unknowns[x] for x in model.flagged("angle")]

    def _of(self, formula: Expr) -> Expr:
        if formula not in self._known:
            self._known[formula] = self._derive(formula)
        return self._known[formula]

    def _shared(self, formulas: list[Expr]) -> Expr:
        """The dimension of formulas that must have the same one. Zero fits any."""
        first, *others = [self._of(each) for each in formulas if each != 0] or [sp.S.Zero]
        self.relations += [other - first for other in others]
        return first

    def _derive(self, formula: Expr) -> Expr:
        parts = list(formula.args)
        if formula.is_Atom:
            return self.unknowns.get(formula, sp.S.Zero)
        if formula.is_Mul:
            return sp.Add(*map(self._of, parts))
        if formula.is_Add:
            # Logarithms need a pure number only between them, as in log(K) - log(x).
            split = {term: term.as_coeff_Mul() for term in parts}
            logs = {term: pair for term, pair in split.items() if isinstance(pair[1], sp.log)}
            self.relations.append(sp.Add(*(k * self._of(f.args[0]) for k, f in logs.values())))
            return self._shared([sp.S.One if term in logs else term for term in parts])
        if formula.is_Pow:
            self.relations.append(self._of(formula.exp))
            varies = formula.exp.has(self._model.time, *self._model.variables)
            if varies or self._fixed_powers and not formula.exp.is_Rational:
                return self._shared([sp.S.One, formula.base])
            return formula.exp * self._of(formula.base)
        if isinstance(formula, CubeRoot):
            return self._of(parts[0]) / 3
        if isinstance(formula, Kink):
            return self._shared(parts)
        if isinstance(formula, If):
            self._of(parts[0])
            return self._shared(parts[1:])
        self._shared(parts if isinstance(formula, (sp.atan2, *COMPARISONS)) else [sp.S.One, *parts])
        return sp.S.Zero
