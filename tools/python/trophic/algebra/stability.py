"""The linearisation at an equilibrium, and the conditions under which it is stable."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from . import criteria
from .arithmetic import mp
from .factoring import TooLarge, coefficients, factored, size, tidy
from .inequalities import Inequality, sign
from .jacobian import derivative
from .model import Model
from .point import Point
from .states import Equilibrium, per_head
from .symbolic import Expr, sp


class NotSmooth(Exception):
    """The equations have no derivative at the equilibrium."""


@dataclass(frozen=True)
class Factor:
    """A factor of the characteristic polynomial."""

    full: list[Expr]
    brief: list[Expr]  # the same coefficients, in terms of the variables at the equilibrium
    is_neutral: bool = False  # the eigenvalue along a family of equilibria


@dataclass(frozen=True)
class Linearisation:
    factors: list[Factor]
    provisos: list[Inequality]  # under which a power has the slope zero at zero

    def polynomial(self) -> list[Expr]:
        whole = [sp.S.One]
        for factor in self.factors:
            whole = criteria.multiply(whole, factor.full)
        return list(map(tidy, whole))


def margins(model: Model, polynomial: Sequence[Expr]) -> list[Expr]:
    """What must be positive for these eigenvalues to be stable."""
    return criteria.jury(polynomial) if model.is_map else criteria.routh_hurwitz(polynomial)


def conditions(model: Model, factor: Factor, positive: Sequence[Expr]) -> dict[int, Inequality]:
    """By their places in `margins`, without those that hold when these variables are positive."""
    pairs = zip(margins(model, factor.full), margins(model, factor.brief))
    return {
        k: Inequality(full) for k, (full, brief) in enumerate(pairs)
        if not factor.is_neutral and (sign(tidy(brief), positive) != 1 or tidy(full) == 0)
    }


def linearise(model: Model, equilibrium: Equilibrium, point: Point) -> Linearisation:
    """`point` is the equilibrium at some general values of the parameters."""
    zeros = {x: value for x, value in equilibrium.state.items() if value == 0}
    provisos: list[Inequality] = []
    brief = [
        [
            tidy(_at_zero(model, _entry(model, equilibrium, i, y), zeros, provisos))
            for y in model.variables
        ]
        for i in range(model.dimension)
    ]
    full = [[tidy(entry.xreplace(equilibrium.state)) for entry in row] for row in brief]
    if not all(mp.isfinite(point(entry)) for row in full for entry in row):
        raise NotSmooth
    factors = []
    for block in criteria.diagonal_blocks(full):
        whole, short = (
            list(map(tidy, criteria.characteristic_polynomial(matrix, block)))
            for matrix in (full, brief)
        )
        factors += _split(Factor(whole, short))
    for _ in equilibrium.solution.free:
        factors = _part_neutral(factors, int(model.is_map), point)
    return Linearisation(factors, list(dict.fromkeys(provisos)))


_derivative = cache(derivative)


def _entry(model: Model, equilibrium: Equilibrium, i: int, y: Expr) -> Expr:
    """Uses that a population at rest has a growth per head of 0, or in a map a factor of 1."""
    x, equation = model.variables[i], equilibrium.equations[i]
    if x not in model.populations or equilibrium.state[x] == 0:
        return _derivative(equation, y)
    growth = per_head(equation, x)
    parts = sp.Mul.make_args(growth)
    if model.is_map and any(isinstance(part, sp.exp) for part in parts):
        slope = sp.Add(*(
            _derivative(part.exp, y) if isinstance(part, sp.exp) else _derivative(part, y) / part
            for part in parts
        ))
    else:
        slope = _derivative(growth, y)
    return x * slope + int(model.is_map and x == y)


def _at_zero(
    model: Model, formula: Expr, zeros: dict[Expr, Expr], provisos: list[Inequality]
) -> Expr:
    """Puts in the zeros. A power of zero is taken to vanish where its exponent is positive."""
    if formula.is_Atom:
        return zeros.get(formula, formula)
    parts = [_at_zero(model, part, zeros, provisos) for part in formula.args]
    if formula.is_Pow and parts[0] == 0 and not parts[1].is_Rational:
        if not Inequality(parts[1]).holds(model.input):
            raise NotSmooth
        provisos.append(Inequality(parts[1]))
        return sp.S.Zero
    return formula.func(*parts)


def _split(factor: Factor) -> list[Factor]:
    """Into irreducible factors, if it is small enough to try."""
    if len(factor.full) == 2 or sum(map(size, factor.full)) > 400:
        return [factor]
    z = sp.Symbol("z")
    try:
        product = factored(sp.Add(*(c * z**k for k, c in enumerate(reversed(factor.full)))))
    except TooLarge:
        return [factor]
    parts = []
    for base, k in product.powers.items():
        if base.has(z) and (terms := coefficients(base, z)):
            monic = [tidy(c / terms[0]) for c in terms]
            parts += [Factor(monic, monic)] * k
    return parts if len(parts) > 1 else [factor]


def _part_neutral(factors: list[Factor], root: int, point: Point) -> list[Factor]:
    """Marks one more eigenvalue that is `root` as neutral."""
    line = [sp.S.One, sp.Integer(-root)]
    for k, factor in enumerate(factors):
        *full, remainder = criteria.divide(factor.full, root)
        if not factor.is_neutral and point(remainder) == 0:
            brief = criteria.divide(factor.brief, root)[:-1]
            rest = [Factor(list(map(tidy, full)), brief)] if len(full) > 1 else []
            return [Factor(line, line, is_neutral=True), *factors[:k], *rest, *factors[k + 1:]]
    return factors
