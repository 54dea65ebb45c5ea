"""Conditions on the parameters, rid of every factor whose sign is known."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from .arithmetic import is_real
from .factoring import Product, TooLarge, Undefined, coefficients, factored, size, tidy
from .point import Point
from .printing import Printer, is_negative
from .symbolic import Expr, sp

SHORT = 50  # the size of formula up to which signs are worth reasoning about


@dataclass(frozen=True)
class Inequality:
    """Says that `formula` is positive, or if not `strict`, that it is not negative."""

    formula: Expr
    strict: bool = True

    def holds(self, point: Point) -> bool:
        value = point(self.formula)
        return is_real(value) and bool(value.real > 0 or value == 0 and not self.strict)

    def is_impossible(self) -> bool:
        return bool(sign(tidy(self.formula)) == -1 or self.formula == 0 and self.strict)

    def written(self, printer: Printer) -> str:
        """With what is gained on the left, and what is lost on the right."""
        terms = sp.Add.make_args(self.formula)
        gains = sp.Add(*(term for term in terms if not is_negative(term)))
        losses = sp.Add(*(-term for term in terms if is_negative(term)))
        equal = "" if self.strict else "="
        if gains.is_Rational and not losses.is_Rational:
            return printer.relation(losses, "<" + equal, gains)
        return printer.relation(gains, ">" + equal, losses)


def sign(formula: Expr, positive: Collection[Expr] = ()) -> int | None:
    """1 or -1 if the form of a formula shows its sign wherever it is real and not zero."""
    if not formula.free_symbols:
        value = Point({})(formula)
        return (1 if value.real > 0 else -1) if is_real(value) and value else None
    if formula.is_Symbol:
        return 1 if formula.is_positive or formula in positive else None
    if formula.is_Pow:
        if formula.exp.is_even or formula.exp.is_Rational and not formula.exp.is_Integer:
            return 1
        of_base = sign(formula.base, positive)
        return of_base if formula.exp.is_Integer or of_base == 1 else None
    if formula.is_Add or formula.is_Mul:
        signs = [sign(part, positive) for part in formula.args]
        if formula.is_Mul:
            return None if None in signs else 1 - 2 * (signs.count(-1) % 2)
        return signs[0] if len(set(signs)) == 1 and signs[0] else _sign_by_root(formula, positive)
    return 1 if isinstance(formula, (sp.exp, sp.cosh)) else None


def _sign_by_root(formula: Expr, positive: Collection[Expr]) -> int | None:
    """The sign of a + b sqrt(c), from which of the two has the larger square."""
    roots = [
        term for term in formula.args
        if any(part.is_Pow and part.exp == sp.S.Half for part in sp.Mul.make_args(term))
    ]
    if len(roots) != 1 or size(formula) > 200:
        return None
    rest = formula - roots[0]
    larger = sign(tidy(roots[0] ** 2 - rest**2), positive)
    return sign(roots[0] if larger == 1 else rest, positive) if larger else None


def _without_functions(product: Product) -> Expr:
    """A formula of the same sign, with u - 1 for log(u) or u^p - 1, and u for exp(u) - 1."""

    def plain(base: Expr) -> Expr:
        if isinstance(base, sp.log):
            return base.args[0] - 1
        for side in (1, -1):
            power = side * base + 1
            if isinstance(power, sp.exp):
                return side * power.exp
            if power.is_Pow and not power.exp.is_Integer and sign(power.exp) == 1:
                return side * (power.base - 1)
        return base

    return sp.Mul(product.number, *(plain(base) ** k for base, k in product.powers.items()))


def _rewritings(positive: Expr) -> list[dict[Expr, Expr]]:
    """From a - b > 0, that a is b and a positive surplus: which may show the sign of other sums."""
    surplus = sp.Symbol("surplus", positive=True)
    found = []
    for symbol in sorted(positive.free_symbols, key=str):
        terms = coefficients(positive, symbol)
        if terms and len(terms) == 2 and sign(terms[0]) == 1:
            found.append({symbol: (surplus - terms[1]) / terms[0]})
    return found


class Conjunction:
    """Inequalities that are to hold together, so that each may simplify those after it."""

    def __init__(self) -> None:
        self._known: list[tuple[int, frozenset[Expr]]] = []
        self._positive: list[Expr] = []
        self._rewritings: list[dict[Expr, Expr]] = []
        self.is_impossible = False

    def add(self, inequalities: Iterable[Inequality]) -> list[Inequality]:
        """Returns them simplified, without those that always hold."""
        return [simple for each in inequalities if (simple := self._add(each)) is not None]

    def _sign(self, formula: Expr) -> int | None:
        if (found := sign(formula, self._positive)) is None and size(formula) < SHORT:
            for rewriting in self._rewritings:
                if formula.has(*rewriting):
                    try:
                        rewritten = factored(formula.xreplace(rewriting)).formula()
                    except (TooLarge, Undefined):
                        continue
                    if found := sign(rewritten, self._positive):
                        break
        return found

    def _add(self, inequality: Inequality) -> Inequality | None:
        if inequality.formula == 0:
            self.is_impossible |= inequality.strict
            return inequality if inequality.strict else None
        try:
            product = factored(_without_functions(factored(inequality.formula)))
        except (TooLarge, Undefined):
            return inequality
        if product.number == 0:
            return self._add(Inequality(sp.S.Zero, inequality.strict))
        signs = {base: self._sign(base) for base, k in product.powers.items() if k % 2}
        own = (-1 if product.number < 0 else 1) * (1 - 2 * (list(signs.values()).count(-1) % 2))
        unknown = frozenset(base for base, known in signs.items() if known is None)
        for known, factors in self._known * 2:
            if sum(map(size, unknown ^ factors)) < sum(map(size, unknown)):
                own, unknown = own * known, unknown ^ factors
        if not unknown:
            if own == 1:
                return None
            self.is_impossible = True
            return Inequality(tidy(inequality.formula), inequality.strict)
        self._known.append((own, unknown))
        simple = own * sp.Mul(*unknown)
        if simple.is_Symbol:
            self._positive.append(simple)
        elif len(unknown) == 1 and size(simple) < SHORT:
            self._rewritings += _rewritings(simple)
        is_shorter = size(simple) <= 2 * size(inequality.formula)
        return Inequality(simple, inequality.strict) if is_shorter else inequality
