"""Recovers the number that a user wrote, such as 8/3 or 2*pi, from the double it became."""

import math
from fractions import Fraction
from functools import cache

from .functions import Decimal
from .symbolic import Expr, sp

IRRATIONALS = [
    *(sp.pi, 1 / sp.pi, sp.pi**2, sp.E, 1 / sp.E),
    *(sp.log(n) ** k for n in (2, 10) for k in (1, -1)),
]


def _fraction(value: float, largest: int) -> Expr | None:
    """The fraction within rounding of `value`, if its terms multiply to at most `largest`."""
    near = Fraction(value).limit_denominator(largest)
    if near.numerator * near.denominator <= largest and abs(near - value) <= 4 * math.ulp(value):
        return sp.Rational(near.numerator, near.denominator)
    return None


@cache
def exact(value: float) -> Expr:
    """A number within rounding of `value`. Chance gives a short form to under one in a million."""
    if value < 0:
        return -exact(-value)
    written = Fraction(repr(float(value)))
    decimal = sp.Rational(written.numerator, written.denominator)
    if value == 0:
        return decimal
    if 1e-12 <= value <= 1e12:
        if float(f"{value:.6g}") == value:
            return decimal
        if (fraction := _fraction(value, 10**7)) is not None:
            return fraction
        for unit in IRRATIONALS:
            if (fraction := _fraction(value / float(unit), 10**5)) is not None:
                return fraction * unit
        if (fraction := _fraction(value * value, 10**5)) is not None:
            return sp.sqrt(fraction)
    return Decimal(decimal)
