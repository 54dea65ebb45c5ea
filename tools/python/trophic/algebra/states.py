"""Finds the states at which a model rests, for each set of populations that may be present."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from .arithmetic import mp
from .elimination import Solution, System, solve
from .factoring import size, tidy
from .inequalities import Inequality
from .model import Model
from .regimes import Regime, regimes
from .symbolic import Expr, sp


@dataclass(frozen=True)
class Equilibrium:
    state: dict[Expr, Expr]  # a variable that is free, or a root with no closed form, is itself
    solution: Solution
    equations: tuple[Expr, ...]  # the model's, in the smooth form that they have there
    balances: tuple[Expr, ...]  # what was solved for zero

    def in_other_variables(self, longer_than: int) -> dict[Expr, Expr]:
        """Shorter formulas for the longest values, in terms of variables that keep their own."""
        brief: dict[Expr, Expr] = {}
        for x, value in sorted(self.state.items(), key=lambda pair: -size(pair[1])):
            if size(value) <= longer_than or any(other.has(x) for other in brief.values()):
                continue
            options = [value]
            for balance in self.balances:
                slope = balance.diff(x)
                if slope != 0 and not slope.has(x) and not balance.has(*brief):
                    options.append(tidy(-balance.xreplace({x: sp.S.Zero}) / slope))
            if (shortest := min(options, key=size)) != value:
                brief[x] = shortest
        return brief


def per_head(equation: Expr, x: Expr) -> Expr:
    """The equation over x, cancelled term by term."""
    if equation.is_Add:
        return sp.Add(*(per_head(term, x) for term in equation.args))
    if equation.is_Mul and x not in equation.args:
        for part in equation.args:
            if part.is_Add and all(x in sp.Mul.make_args(term) for term in part.args):
                return equation / part * per_head(part, x)
    return equation / x


def absences(model: Model) -> Iterator[tuple[Expr, ...]]:
    """Every set of populations that may be absent, from all of them to none."""
    for count in range(len(model.populations) + 1):
        for present in combinations(model.populations, count):
            yield tuple(x for x in model.populations if x not in present)


def is_defined(model: Model, absent: tuple[Expr, ...]) -> bool:
    rates = model.equations_at(model.typical.moved(dict.fromkeys(absent, mp.zero)))
    return all(map(mp.isfinite, rates))


def equilibria_without(model: Model, absent: tuple[Expr, ...]) -> Iterator[Equilibrium]:
    """Those at which just these populations are absent."""
    zeros = dict.fromkeys(absent, sp.S.Zero)
    unknowns = tuple(x for x in model.variables if x not in absent)
    present = tuple(x for x in model.populations if x not in absent)
    for regime in regimes(Regime(tuple(model.equations))):
        equations = list(regime.zero)
        for x, f in zip(model.variables, regime.equations):
            if x in present:
                equations.append(per_head(f, x) - int(model.is_map))
            else:
                equations.append(f - x if model.is_map else f)
        divisors = [
            part.base for f in regime.equations for part in sp.preorder_traversal(f)
            if part.is_Pow and part.exp.is_negative
        ]
        system = System(
            tuple(equation.xreplace(zeros) for equation in equations),
            unknowns,
            tuple(each.xreplace(zeros) for each in (*present, *divisors, *regime.nonzero)),
            tuple(Inequality(r.formula.xreplace(zeros), r.strict) for r in regime.requires),
        )
        for solution in solve(system):
            if not any(inequality.is_impossible() for inequality in solution.requires):
                state = {x: (zeros | solution.values).get(x, x) for x in model.variables}
                yield Equilibrium(state, solution, regime.equations, system.equations)
