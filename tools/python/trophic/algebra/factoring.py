"""Formulas as products of irreducible factors.

SymPy's own `factor` takes minutes over polynomials in a dozen symbols. Those of population models
are nearly always linear in one of them, which leaves only a common factor to look for.

A *generator* is a symbol, or any part that is not rational, such as exp(x) or sqrt(a + b).
"""

import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from .functions import Decimal
from .symbolic import Expr, sp

Polynomial: TypeAlias = Any  # SymPy's sparse polynomials

# The most products of terms in one multiplication, where only the look of a formula is at stake.
MODEST = 3000
UNLIMITED = 10**9


class TooLarge(Exception):
    """Multiplying out would pass the limit."""


class Undefined(Exception):
    """The formula divides by zero, or the like."""


@dataclass(frozen=True)
class Product:
    number: Expr
    powers: dict[Expr, int]

    def formula(self) -> Expr:
        return sp.Mul(self.number, *(base**k for base, k in self.powers.items()))


@cache
def size(formula: Expr) -> int:
    """How many symbols, numbers and operations it has when written out."""
    return 1 + sum(map(size, formula.args))


def tidy(formula: Expr) -> Expr:
    """The formula or its factored form, whichever is shorter."""
    try:
        return min(factored(formula).formula(), formula, key=size)
    except (TooLarge, Undefined):
        return formula


def factored(formula: Expr, limit: int = MODEST) -> Product:
    product = _attempt(formula, limit)
    if product is None:
        raise TooLarge
    return product


@cache
def _attempt(formula: Expr, limit: int) -> Product | None:
    try:
        return _factored(formula, limit)
    except TooLarge:
        return None


def _factored(formula: Expr, limit: int) -> Product:
    if formula.is_Rational:
        return Product(formula, {})
    if formula in (sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise Undefined
    if formula.is_Add:
        return _sum([factored(term, limit) for term in formula.args], limit)
    if formula.is_Mul:
        return _product((factored(factor, limit), 1) for factor in formula.args)
    if formula.is_Pow and formula.exp.is_Integer:
        return _product([(factored(formula.base, limit), int(formula.exp))])
    if formula.is_Atom or isinstance(formula, Decimal):
        return Product(sp.S.One, {formula: 1})
    simpler = formula.func(*map(tidy, formula.args))
    if 4 * size(simpler) < 3 * size(formula):  # For little gain, it stays as it was written.
        return factored(simpler, limit)
    if formula.is_Pow:
        base, exponent = formula.args
        for root in sp.Mul.make_args(base):
            if root.is_Pow and not root.exp.is_Integer and (base / root).is_positive:
                outer = root.base ** tidy(root.exp * exponent) * (base / root) ** exponent
                return factored(outer, limit)
        whole = exponent.as_coeff_Add()[0] // 1
        if whole != 0:
            parts = base**whole, base ** (exponent - whole)
            return _product((factored(part, limit), 1) for part in parts)
    generator, k = _as_power(formula)
    return Product(sp.S.One, {generator: k})


def _as_power(formula: Expr) -> tuple[Expr, int]:
    """Writes exp(-2 x) as exp(x) to the power -2, and so on."""
    if formula.is_Pow or isinstance(formula, sp.exp):
        base, exponent = formula.as_base_exp() if not formula.is_Pow else formula.args
        number = exponent.primitive()[0] if exponent.is_Add else exponent.as_coeff_Mul()[0]
        if exponent.is_Add and exponent.could_extract_minus_sign():
            number = -number
        if exponent.is_Integer or abs(number.p) <= 12:
            return base ** (exponent / number.p), int(number.p)
    return formula, 1


def _product(parts: Iterable[tuple[Product, int]]) -> Product:
    number = sp.S.One
    powers: Counter[Expr] = Counter()
    for part, exponent in parts:
        if part.number == 0 and exponent < 0:
            raise Undefined
        number *= part.number**exponent
        powers.update({base: k * exponent for base, k in part.powers.items()})
    return Product(number, {base: k for base, k in powers.items() if k and number != 0})


def _sum(terms: list[Product], limit: int) -> Product:
    terms = [term for term in terms if term.number != 0]
    bases = dict.fromkeys(base for term in terms for base in term.powers)
    common = {base: min(term.powers.get(base, 0) for term in terms) for base in bases}
    uneven = [b for b in bases if any(term.powers.get(b, 0) != common[b] for term in terms)]
    ring = _Ring(uneven)
    polynomials = {base: ring.polynomial(base) for base in uneven}
    whole = ring.ring.zero
    for term in terms:
        part = ring.polynomial(term.number)
        for base, polynomial in polynomials.items():
            for _ in range(term.powers.get(base, 0) - common[base]):
                if len(part) * len(polynomial) > limit:
                    raise TooLarge
                part *= polynomial
        whole += part
    if not whole:
        return Product(sp.S.Zero, {})
    if len(whole) > limit // 20:
        raise TooLarge
    if ring.has_whole_root(whole):
        rest = factored(ring.formula(whole), limit)
    else:
        factors = _irreducible_factors(whole)
        number = whole.LC
        for factor in factors:
            number /= factor.LC
        powers = Counter(ring.formula(factor) for factor in factors)
        rest = Product(sp.QQ.to_sympy(number), dict(powers))
    return _product([(Product(sp.S.One, common), 1), (rest, 1)])


@cache
def generators(polynomial: Expr) -> tuple[Expr, ...]:
    """Those of a factor that `factored` gave."""
    parts = (part for term in sp.Add.make_args(polynomial) for part in sp.Mul.make_args(term))
    return tuple(dict.fromkeys(_as_power(part)[0] for part in parts if not part.is_Rational))


def coefficients(polynomial: Expr, generator: Expr) -> list[Expr] | None:
    """Those of a factor, from the highest power down. None if it is no polynomial in this."""
    if any(other != generator and other.has(generator) for other in generators(polynomial)):
        return None
    terms: dict[int, list[Expr]] = {}
    for term in sp.Add.make_args(polynomial):
        parts = {part: _as_power(part) for part in sp.Mul.make_args(term)}
        degree = sum(k for base, k in parts.values() if base == generator)
        rest = sp.Mul(*(part for part, (base, _) in parts.items() if base != generator))
        terms.setdefault(degree, []).append(rest)
    return [sp.Add(*terms.get(k, [])) for k in range(max(terms), min(0, *terms) - 1, -1)]


@cache
def _ring_of(count: int) -> Any:
    return sp.ring([sp.Symbol(f"g{i}") for i in range(count)], sp.QQ)[0]


class _Ring:
    """The polynomials in the generators of some factors."""

    def __init__(self, factors: list[Expr]) -> None:
        found = {generator for factor in factors for generator in generators(factor)}
        self.generators = sorted(found, key=sp.default_sort_key)
        self.ring = _ring_of(max(len(found), 1))
        self._elements = dict(zip(self.generators, self.ring.gens))

    def polynomial(self, formula: Expr) -> Polynomial:
        whole = self.ring.zero
        for term in sp.Add.make_args(formula):
            number, rest = term.as_coeff_Mul()
            part = self.ring.one * sp.QQ(number.p, number.q)
            for base, k in map(_as_power, sp.Mul.make_args(rest) if rest != 1 else ()):
                part *= self._elements[base] ** k
            whole += part
        return whole

    def formula(self, polynomial: Polynomial) -> Expr:
        return sp.Add(*(
            sp.Mul(sp.QQ.to_sympy(number), *(g**k for g, k in zip(self.generators, powers) if k))
            for powers, number in polynomial.items()
        ))

    def has_whole_root(self, polynomial: Polynomial) -> bool:
        """Whether it has the square of a square root, or the like, to multiply out."""
        return any(
            g.is_Pow and g.exp.is_Rational and not g.base.is_Symbol and degree >= g.exp.q
            for g, degree in zip(self.generators, polynomial.degrees())
        )


def _irreducible_factors(polynomial: Polynomial) -> list[Polynomial]:
    """With repeats; each has whole coefficients with no common divisor, the first positive."""
    ring = polynomial.ring
    lowest = tuple(int(min(powers)) for powers in zip(*polynomial))
    factors = [g for g, k in zip(ring.gens, lowest) for _ in range(k)]
    rest = polynomial.quo_term((lowest, ring.domain.one))
    if rest.is_ground:
        return factors
    degree, i = min((degree, i) for i, degree in enumerate(rest.degrees()) if degree)
    by_power: dict[int, dict[tuple[int, ...], Any]] = {}
    for powers, number in rest.items():
        by_power.setdefault(powers[i], {})[powers[:i] + (0,) + powers[i + 1:]] = number
    for candidate in _irreducible_factors(ring.from_dict(min(by_power.values(), key=len))):
        if len(candidate) > 1:
            quotient, remainder = rest.div(candidate)
            if not remainder:
                factors.append(candidate)
                rest = quotient
    if degree == 1 or degree > 40 or _stays_irreducible(rest, i):
        return factors + [_normalised(rest)]
    return factors + [_normalised(factor) for factor, k in rest.factor_list()[1] for _ in range(k)]


def _stays_irreducible(polynomial: Polynomial, i: int) -> bool:
    """Whether it does when all generators but this one are given values, which proves it is."""
    chance = random.Random(0)
    values = [chance.randrange(2, 100) for _ in polynomial.ring.gens]
    line = _ring_of(1)
    image = line.zero
    for powers, number in polynomial.items():
        for j, k in enumerate(powers):
            number = number * values[j] ** k if k and j != i else number
        image += line.gens[0] ** powers[i] * number
    return [factor.degree() for factor, _ in image.factor_list()[1]] == [polynomial.degree(i)]


def _normalised(polynomial: Polynomial) -> Polynomial:
    return polynomial.monic().clear_denoms()[1]
