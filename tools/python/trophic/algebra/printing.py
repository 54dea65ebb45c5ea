"""Formulas in trophic's own syntax."""

from collections.abc import Mapping, Sequence
from enum import IntEnum

from .factoring import size
from .functions import NAMES, Decimal
from .symbolic import Expr, sp


class Binding(IntEnum):
    """How tightly a piece of text holds together."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


Piece = tuple[str, Binding]
SIGNS = {"less": "<", "less_equal": "<=", "equal": "=="}


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _number(value: Expr) -> str:
    return str(value) if value.is_Integer and value < 10**9 else repr(float(value))


class Printer:
    """Calling it writes a formula. A subclass changes the notation by the methods at the end."""

    def __init__(self, names: Mapping[Expr, str]) -> None:
        self.names = names
        self._pieces: dict[Expr, Piece] = {}

    def __call__(self, formula: Expr) -> str:
        return self._piece(formula)[0]

    def relation(self, left: Expr, sign: str, right: Expr) -> str:
        return f"{self(left)} {self.sign(sign)} {self(right)}"

    def polynomial(self, coefficients: Sequence[Expr], symbol: Expr) -> str:
        """From the highest power down, and negated if it would start with a minus."""
        side = -1 if all(map(is_negative, sp.Add.make_args(coefficients[0]))) else 1
        *leading, constant = (side * c for c in coefficients)
        text = ""
        for k, c in enumerate(leading):
            if c != 0:
                is_taken = all(map(is_negative, sp.Add.make_args(c)))
                weight, power = -c if is_taken else c, symbol ** (len(leading) - k)
                term = self(power) if weight == 1 else self.times([weight, power])
                text += f" - {term}" if is_taken else f" + {term}"
        text += self._signed(self._ordered(constant)) if constant != 0 else ""
        return text.removeprefix(" + ")

    def _piece(self, formula: Expr) -> Piece:
        if formula not in self._pieces:
            self._pieces[formula] = self._write(formula)
        return self._pieces[formula]

    def _within(self, formula: Expr, binding: Binding) -> str:
        text, own = self._piece(formula)
        return text if own >= binding else self.brackets(text)

    def _write(self, formula: Expr) -> Piece:
        if formula.is_Symbol:
            return self.name(formula), Binding.ATOM
        if formula.is_Integer and formula >= 0:
            return self.number(_number(formula))
        if isinstance(formula, Decimal):
            return self.number(_number(formula.args[0]))
        if formula is sp.pi:
            return self.pi(), Binding.ATOM
        if formula is sp.E:
            return self.call("exp", ["1"]), Binding.ATOM
        if formula.is_Add:
            first, *rest = self._ordered(formula)
            return self(first) + self._signed(rest), Binding.SUM
        if formula.is_Mul or formula.is_Rational or formula.is_Pow and is_negative(formula.exp):
            return self._product(formula)
        if formula.is_Pow and formula.exp == sp.S.Half:
            return self.call("sqrt", [self(formula.base)]), Binding.ATOM
        if formula.is_Pow:
            return self.power(self._within(formula.base, Binding.ATOM), formula.exp), Binding.POWER
        name = NAMES[formula.func]
        if comparison := self._comparison(formula):
            return self.truth(comparison), Binding.ATOM
        arguments = [self(argument) for argument in formula.args]
        if name == "select":
            arguments[0] = self._comparison(formula.args[0]) or arguments[0]
        return self.call("if" if name == "select" else name, arguments), Binding.ATOM

    def _comparison(self, formula: Expr) -> str | None:
        sign = SIGNS.get(NAMES.get(formula.func, ""))
        return self.relation(formula.args[0], sign, formula.args[1]) if sign else None

    def _ordered(self, formula: Expr) -> list[Expr]:
        def place(term: Expr) -> tuple[bool, bool, int, str]:
            bare = term.as_coeff_Mul()[1]
            text = bare.name if bare.is_Symbol else self(term)
            return is_negative(term), self(term).startswith("-"), size(term), text

        return sorted(sp.Add.make_args(formula), key=place)

    def _signed(self, terms: Sequence[Expr]) -> str:
        return "".join(f" - {self(-t)}" if is_negative(t) else f" + {self(t)}" for t in terms)

    def _product(self, formula: Expr) -> Piece:
        number, rest = formula.as_coeff_Mul()
        above: list[Expr] = []
        below: list[Expr] = []
        for factor in sp.Mul.make_args(rest) if rest != 1 else ():
            is_divisor = factor.is_Pow and is_negative(factor.exp)
            if is_divisor:
                factor = factor.base ** -factor.exp
            if number < 0 and factor.is_Add and any(map(is_negative, factor.args)):
                number, factor = -number, -factor
            (below if is_divisor else above).append(factor)
        top, bottom = self._factors(abs(number.p), above), self._factors(number.q, below)
        text = self.quotient(top or [sp.S.One], bottom) if bottom else self.times(top or [sp.S.One])
        return ("-" + text, Binding.SUM) if number < 0 else (text, Binding.PRODUCT)

    def _factors(self, number: int, factors: list[Expr]) -> list[Expr]:
        """The number, constants, parameters, variables, and then what is longer."""

        def place(factor: Expr) -> tuple[int, str]:
            base = factor.base if factor.is_Pow else factor
            if base.is_Symbol:
                return 1, base.name
            return 2 if base.free_symbols else 0, self(factor)

        return [sp.Integer(number)] * (number != 1) + sorted(factors, key=place)

    def name(self, symbol: Expr) -> str:
        return self.names[symbol]

    def number(self, digits: str) -> Piece:
        return digits, Binding.ATOM

    def pi(self) -> str:
        return next(name for name in ("pi", "π", "acos(-1)") if name not in self.names.values())

    def sign(self, sign: str) -> str:
        return sign

    def brackets(self, text: str) -> str:
        return f"({text})"

    def truth(self, comparison: str) -> str:
        return f"({comparison})"

    def call(self, function: str, arguments: list[str]) -> str:
        return f"{function}({', '.join(arguments)})"

    def power(self, base: str, exponent: Expr) -> str:
        return f"{base}^{self._within(exponent, Binding.ATOM)}"

    def times(self, factors: list[Expr]) -> str:
        return "*".join(self._within(factor, Binding.PRODUCT) for factor in factors)

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if len(below) == 1:
            return f"{self.times(above)}/{self._within(below[0], Binding.POWER)}"
        return f"{self.times(above)}/({self.times(below)})"
