"""Formulas and prose in LaTeX, with amsmath."""

import re
from collections.abc import Iterable

from .printing import Binding, Piece, Printer
from .symbolic import Expr

GREEK = dict(zip(
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split(),
)) | {"µ": "mu", "ϕ": "phi", "ϵ": "epsilon", "ϑ": "vartheta", "ς": "varsigma"}
ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in GREEK.items()},
    **{digit: rf"\ensuremath{{_{k}}}" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
}
OPERATORS = "exp sin cos tan sinh cosh tanh min max".split()
ENCLOSURES = {
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
}


def escape(prose: str) -> str:
    return "".join(ESCAPES.get(character, character) for character in prose)


def _word(word: str) -> str:
    if word in GREEK or word in GREEK.values():
        return "\\" + GREEK.get(word, word)
    if re.fullmatch("[A-Za-z]|[0-9]+", word):
        return word
    return rf"\mathit{{{escape(word)}}}" if word.isascii() else rf"\textit{{{escape(word)}}}"


def _name(name: str) -> str:
    """Greek letters are spelt out, and digits at the end or words after `_` are subscripts."""
    if stem := re.fullmatch("(.+)_hat", name):
        return rf"\widehat{{{_name(stem[1])}}}"
    parts = re.fullmatch("([^_]+)_([^_]+)", name) or re.fullmatch("([^_0-9]+)([0-9]+)", name)
    return f"{_word(parts[1])}_{{{_word(parts[2])}}}" if parts else _word(name)


def distinct_name(name: str, names: Iterable[str]) -> str:
    """Letter for letter if it would look like another, as x1 beside x_1."""
    written = _name(name)
    if any(other != name and _name(other) == written for other in names):
        return rf"\texttt{{{escape(name)}}}"
    return written


class LatexPrinter(Printer):
    def name(self, symbol: Expr) -> str:
        return distinct_name(self.names[symbol], self.names.values())

    def number(self, digits: str) -> Piece:
        mantissa, _, exponent = digits.partition("e")
        if exponent:
            return rf"{mantissa} \times 10^{{{int(exponent)}}}", Binding.PRODUCT
        return digits, Binding.ATOM

    def pi(self) -> str:
        return r"\arccos(-1)" if {"pi", "π"} & set(self.names.values()) else r"\pi"

    def sign(self, sign: str) -> str:
        return {"<=": r"\le", ">=": r"\ge", "==": "="}.get(sign, sign)

    def brackets(self, text: str) -> str:
        return rf"\left({text}\right)"

    def truth(self, comparison: str) -> str:
        return rf"\left[{comparison}\right]"

    def call(self, function: str, arguments: list[str]) -> str:
        if function in ENCLOSURES:
            return arguments[0].join(ENCLOSURES[function])
        command = "\\" + function if function in OPERATORS else rf"\operatorname{{{function}}}"
        return (r"\ln" if function == "log" else command) + self.brackets(", ".join(arguments))

    def power(self, base: str, exponent: Expr) -> str:
        return f"{base}^{{{self(exponent)}}}"

    def times(self, factors: list[Expr]) -> str:
        first, *rest = (self._within(factor, Binding.PRODUCT) for factor in factors)
        return first + "".join((r" \cdot " if text[0].isdigit() else r"\,") + text for text in rest)

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        top, bottom = (self.times(side) if side[1:] else self(side[0]) for side in (above, below))
        return rf"\frac{{{top}}}{{{bottom}}}"
