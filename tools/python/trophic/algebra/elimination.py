"""Solves equations by factoring them and eliminating one unknown at a time.

Each factor, and each leading coefficient that might vanish, opens a branch of its own. A branch
ends in a triangular system, which is solved from its last step back to its first.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from .factoring import UNLIMITED, Undefined, coefficients, factored, generators, size, tidy
from .functions import CubeRoot
from .inequalities import Inequality, sign
from .symbolic import Expr, sp


@dataclass(frozen=True)
class Step:
    """Equations that fix these unknowns once those of all later steps are known."""

    unknowns: tuple[Expr, ...]
    equations: tuple[Expr, ...]


@dataclass(frozen=True)
class System:
    equations: tuple[Expr, ...]
    unknowns: tuple[Expr, ...]
    nonzero: tuple[Expr, ...] = ()
    requires: tuple[Inequality, ...] = ()
    steps: tuple[Step, ...] = ()
    is_periodic: bool = False


@dataclass(frozen=True)
class Solution:
    free: tuple[Expr, ...]  # unknowns that may have any value
    nonzero: tuple[Expr, ...]
    requires: tuple[Inequality, ...]  # for it to exist
    is_periodic: bool  # whether there are others, whole turns away
    values: dict[Expr, Expr] = field(default_factory=dict)
    implicit: tuple[Step, ...] = ()  # in the order in which they can be solved


def solve(system: System) -> Iterator[Solution]:
    """All solutions at general values of the parameters, and some that break `nonzero`."""
    for end in _triangular(system):
        start = Solution(end.unknowns, end.nonzero, end.requires, end.is_periodic)
        yield from _substitute_back(end.steps, start)


def _triangular(system: System) -> Iterator[System]:
    try:
        branches = _branches(system)
    except Undefined:
        return
    if branches is None:
        yield system
    else:
        for branch in branches:
            yield from _triangular(branch)


def _vanishing_factors(formula: Expr, unknowns: tuple[Expr, ...]) -> list[Expr]:
    """The factors through which these unknowns can make the formula zero."""
    found = []
    for base, k in factored(formula, UNLIMITED).powers.items():
        if k > 0 and base.has(*unknowns) and not isinstance(base, sp.exp):
            found += _vanishing_factors(base.base, unknowns) if base.is_Pow else [base]
    return list(dict.fromkeys(found))


def _branches(system: System) -> list[System] | None:
    """Simpler systems that have the same solutions between them; None if nothing is left to do."""
    nonzero: dict[Expr, None] = {}
    for formula in system.nonzero:
        product = factored(formula, UNLIMITED)
        if product.number == 0:
            return []
        nonzero |= dict.fromkeys(product.powers)
    if not system.equations:
        return None
    choices = []
    for equation in system.equations:
        product = factored(equation, UNLIMITED)
        nonzero |= {base: None for base, k in product.powers.items() if k < 0}
        if product.number != 0:
            choices.append((equation, _vanishing_factors(equation, system.unknowns)))
    choices = [(whole, [f for f in factors if f not in nonzero]) for whole, factors in choices]
    if not all(factors for _, factors in choices):
        return []
    equations = tuple(dict.fromkeys(sp.Mul(*factors) for _, factors in choices))
    system = replace(system, equations=equations, nonzero=tuple(nonzero))
    if not equations:
        return [system]
    for equation in equations:
        if equation.is_Mul:
            factors = sorted(equation.args, key=size)
            return [
                _exchange(system, equation, factor, nonzero=tuple(factors[:k]))
                for k, factor in enumerate(factors)
            ]
    methods: list[Callable[[System], list[System] | None]] = [
        _invert_alone, _eliminate_linear, _invert, _balance_powers, _balance_exponentials,
        _set_aside_polynomial, _lower_degree,
    ]
    for method in methods:
        if (branches := method(system)) is not None:
            return branches
    return [_set_aside_rest(system)]


def _exchange(system: System, old: Expr, *new: Expr, nonzero: tuple[Expr, ...] = ()) -> System:
    others = tuple(equation for equation in system.equations if equation != old)
    return replace(system, equations=others + new, nonzero=system.nonzero + nonzero)


def _with_step(system: System, step: Step) -> System:
    return replace(
        system,
        equations=tuple(each for each in system.equations if each not in step.equations),
        unknowns=tuple(each for each in system.unknowns if each not in step.unknowns),
        steps=system.steps + (step,),
    )


def _polynomials(system: System) -> Iterator[tuple[Expr, Expr, list[Expr]]]:
    """Each equation, with each unknown that it is a polynomial in, and its coefficients."""
    for equation in system.equations:
        for unknown in system.unknowns:
            if equation.has(unknown) and (found := coefficients(equation, unknown)):
                yield equation, unknown, found


def _split(system: System, equation: Expr, base: Expr, terms: list[Expr]) -> tuple[System, System]:
    """The system where the leading coefficient of an equation is not zero, and where it is."""
    lower = sp.Add(*(c * base**k for k, c in enumerate(reversed(terms[1:]))))
    usual = replace(system, nonzero=system.nonzero + (terms[0],))
    return usual, _exchange(system, equation, terms[0], lower)


def _eliminate_linear(system: System) -> list[System] | None:
    def cost(choice: tuple[Expr, Expr, list[Expr]]) -> tuple[bool, bool, bool, int]:
        equation, unknown, (slope, rest) = choice
        return (
            equation.free_symbols & set(system.unknowns) != {unknown},
            any(other != equation and other.has(unknown) for other in system.equations),
            slope.has(*system.unknowns),
            size(slope) + size(rest),
        )

    linear = [choice for choice in _polynomials(system) if len(choice[2]) == 2]
    if not linear:
        return None
    equation, unknown, terms = min(linear, key=cost)
    usual, special = _split(system, equation, unknown, terms)
    usual = _with_step(usual, Step((unknown,), (equation,)))
    value = {unknown: tidy(-terms[1] / terms[0])}
    usual = replace(
        usual,
        equations=tuple(each.xreplace(value) for each in usual.equations),
        nonzero=tuple(each.xreplace(value) for each in usual.nonzero),
    )
    return [usual, special]


def _inverses(function: Expr, c: Expr, unknown: Expr) -> tuple[Expr, list[Expr], Expr] | None:
    """For f(u) = c: u, its values, and what must be positive for there to be any."""
    u = function.args[0]
    if function.is_Pow:
        if not function.exp.has(unknown):
            return u, [c ** (1 / function.exp)], c
        return None if u.has(unknown) else (function.exp, [sp.log(c) / sp.log(u)], c)
    rules: dict[Expr, Callable[[], tuple[list[Expr], Expr]]] = {
        sp.exp: lambda: ([sp.log(c)], c),
        sp.log: lambda: ([sp.exp(c)], sp.S.One),
        sp.sin: lambda: ([sp.asin(c), sp.pi - sp.asin(c)], 1 - c**2),
        sp.cos: lambda: ([sp.acos(c), -sp.acos(c)], 1 - c**2),
        sp.tan: lambda: ([sp.atan(c), sp.atan(c) + sp.pi], sp.S.One),
        sp.atan: lambda: ([sp.tan(c)], sp.pi**2 - 4 * c**2),
        sp.tanh: lambda: ([sp.atanh(c)], 1 - c**2),
        sp.sinh: lambda: ([sp.asinh(c)], sp.S.One),
        CubeRoot: lambda: ([c**3], sp.S.One),
    }
    return (u, *rules[function.func]()) if function.func in rules else None


def _invert_alone(system: System) -> list[System] | None:
    return _invert(system, alone=True)


def _invert(system: System, alone: bool = False) -> list[System] | None:
    """Turns a f(u) + b = 0 into u = inverse(-b/a); if `alone`, only where a and b are known."""
    for equation in system.equations:
        for unknown in system.unknowns:
            holders = [g for g in generators(equation) if g.has(unknown)]
            if len(holders) != 1 or holders[0] == unknown:
                continue
            function = holders[0]
            terms = coefficients(equation, function)
            is_positive = function.is_Pow or isinstance(function, sp.exp)
            if not terms or any(c != 0 for c in terms[1:-1]) or terms[2:] and not is_positive:
                continue
            c = tidy(-terms[-1] / terms[0])
            inverse = _inverses(function ** (len(terms) - 1), c, unknown)
            if inverse is None:
                continue
            argument, values, margin = inverse
            if c.has(*system.unknowns) and (alone or argument.diff(unknown).has(unknown)):
                continue
            usual, special = _split(system, equation, function, terms)
            turns = isinstance(function, (sp.sin, sp.cos, sp.tan))
            exists = Inequality(margin, strict=not (turns or function.is_Pow))
            if exists.is_impossible():
                return [special]
            usual = replace(
                usual, requires=usual.requires + (exists,), is_periodic=usual.is_periodic or turns
            )
            values = values[:1] if margin == 0 else values
            return [*(_exchange(usual, equation, argument - value) for value in values), special]
    return None


def _balance_powers(system: System) -> list[System] | None:
    """Solves a u^m + b u^n = 0, where m or n is no whole number."""
    for equation in system.equations:
        unknown, *others = equation.free_symbols & set(system.unknowns)
        if others or coefficients(equation, unknown):
            continue
        weights: dict[Expr, Expr] = {}
        for term in sp.Add.make_args(equation):
            parts = [part.as_base_exp() for part in sp.Mul.make_args(term)]
            exponent = sp.Add(*(k for base, k in parts if base == unknown))
            weight = sp.Mul(*(base**k for base, k in parts if base != unknown))
            weights[exponent] = weights.get(exponent, 0) + weight
        if len(weights) == 2 and not sp.Tuple(*weights, *weights.values()).has(unknown):
            (m, a), (n, b) = weights.items()
            ratio = tidy(-b / a)
            usual = replace(system, requires=system.requires + (Inequality(ratio),))
            root = _exchange(usual, equation, unknown - ratio ** (1 / (m - n)))
            return [_exchange(system, equation, unknown)] + [root] * (sign(ratio) != -1)
    return None


def _balance_exponentials(system: System) -> list[System] | None:
    """Turns a exp(u) + b exp(v) = 0 into u - v = log(-b/a)."""
    for equation in system.equations:
        weights: dict[Expr, Expr] = {}
        for term in sp.Add.make_args(equation):
            weight, rest = term.as_independent(*system.unknowns, as_Add=False)
            weights[rest] = weights.get(rest, 0) + weight
        parts = [[part for part in sp.Mul.make_args(rest) if part != 1] for rest in weights]
        if len(parts) == 2 and all(isinstance(part, sp.exp) for some in parts for part in some):
            (a, b), (u, v) = weights.values(), (sp.Add(*(p.exp for p in some)) for some in parts)
            exists = Inequality(tidy(-b / a))
            usual = replace(system, requires=system.requires + (exists,))
            if exists.is_impossible():
                return []
            return [_exchange(usual, equation, u - v - sp.log(exists.formula))]
    return None


def _set_aside_polynomial(system: System) -> list[System] | None:
    """An unknown that is in one equation only can wait until the others are known."""
    for equation, unknown, terms in sorted(_polynomials(system), key=lambda each: len(each[2])):
        if not any(other != equation and other.has(unknown) for other in system.equations):
            usual, special = _split(system, equation, unknown, terms)
            return [_with_step(usual, Step((unknown,), (equation,))), special]
    return None


def _lower_degree(system: System) -> list[System] | None:
    """One step of pseudo-division between two polynomials in the same unknown."""
    for unknown in system.unknowns:  # Always the same one until it is gone, or this might not end.
        holders = [each for each in system.equations if each.has(unknown)]
        polynomials = [(each, coefficients(each, unknown) or []) for each in holders]
        if len(holders) > 1 and all(terms for _, terms in polynomials):
            (divisor, low), (dividend, high), *_ = sorted(polynomials, key=lambda p: len(p[1]))
            usual, special = _split(system, divisor, unknown, low)
            remainder = low[0] * dividend - high[0] * unknown ** (len(high) - len(low)) * divisor
            return [_exchange(usual, dividend, remainder), special]
    return None


def _set_aside_rest(system: System) -> System:
    """Leaves equations that have no closed form as they are, one at a time where it can."""
    holders = {u: [each for each in system.equations if each.has(u)] for u in system.unknowns}
    for unknown, equations in holders.items():
        if len(equations) == 1:
            return _with_step(system, Step((unknown,), (equations[0],)))
    unknowns = [unknown for unknown, equations in holders.items() if equations]
    return _with_step(system, Step(tuple(unknowns[: len(system.equations)]), system.equations))


def _substitute_back(steps: tuple[Step, ...], known: Solution) -> Iterator[Solution]:
    if not steps:
        requires = (replace(r, formula=r.formula.xreplace(known.values)) for r in known.requires)
        yield replace(known, requires=tuple(requires))
        return
    step = steps[-1]
    unknown = step.unknowns[0]
    terms = coefficients(step.equations[0], unknown) if len(step.equations) == 1 else None
    is_on_root = any(step.equations[0].has(*other.unknowns) for other in known.implicit)
    if terms and len(terms) == 2:
        values = [tidy(tidy(-terms[1] / terms[0]).xreplace(known.values))]
    elif terms and len(terms) == 3 and not is_on_root:
        values, real = _quadratic_roots(*(tidy(c.xreplace(known.values)) for c in terms))
        known = replace(known, requires=(real,) + known.requires)
    else:
        equations = tuple(each.xreplace(known.values) for each in step.equations)
        implicit = known.implicit + (Step(step.unknowns, equations),)
        yield from _substitute_back(steps[:-1], replace(known, implicit=implicit))
        return
    for value in values:
        if not value.has(sp.nan, sp.zoo):
            values_so_far = known.values | {unknown: value}
            yield from _substitute_back(steps[:-1], replace(known, values=values_so_far))


def _quadratic_roots(a: Expr, b: Expr, c: Expr) -> tuple[list[Expr], Inequality]:
    """The roots of a u^2 + b u + c, unless they are never real, and when they are."""
    discriminant = factored(b**2 - 4 * a * c, UNLIMITED)
    powers = discriminant.powers.items()
    number, root = sp.sqrt(abs(discriminant.number)).as_coeff_Mul()
    outside = sp.Mul(number, *(base ** (k // 2) for base, k in powers))
    inside = sp.Mul(sp.sign(discriminant.number), root**2, *(base for base, k in powers if k % 2))
    if sign(inside) == -1:
        return [], Inequality(inside)
    if size(outside * inside) > size(b**2 - 4 * a * c):
        outside, inside = sp.S.One, b**2 - 4 * a * c
    middle, reach = tidy(-b / (2 * a)), tidy(outside / (2 * a))
    reach = -reach if sign(reach) == -1 else reach
    root = sp.Pow(inside, sp.S.Half)
    roots = dict.fromkeys(tidy(middle + side * reach * root) for side in (1, -1))
    is_always_real = sign(b**2 - 4 * a * c) == 1
    return list(roots), Inequality(sp.S.One if is_always_real else inside, strict=False)
