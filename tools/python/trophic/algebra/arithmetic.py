"""trophic's operations on numbers of many digits, in which a check leaves no doubt."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import mpmath

Number: TypeAlias = Any  # mpmath's real or complex numbers; not a number where undefined

mp = mpmath.mp.clone()
mp.dps = 80
MOST_BITS = 5000  # mpmath has no overflow, but its functions of vast numbers never finish


def is_real(value: Number) -> bool:
    return bool(mp.isfinite(value) and abs(value.imag) <= 1e-30 * abs(value))


def agree(first: Number, second: Number, scale: Number = 1e-30) -> bool:
    """Whether two numbers share 20 digits, or differ by nothing beside `scale`."""
    return bool(abs(first - second) <= 1e-20 * (abs(first) + abs(second) + scale))


def total(terms: Sequence[Number]) -> Number:
    """The sum, which is exactly zero if the terms cancel to within rounding."""
    value = mp.fsum(terms)
    if value and mp.isfinite(value) and mp.mag(value) < max(map(mp.mag, terms)) - mp.prec + 50:
        return mp.zero
    return value


def _bounded(function: Callable[[Number], Number]) -> Callable[[Number], Number]:
    """For a function whose result is vast long before its argument is."""
    return lambda u: function(u) if abs(u) < 1e15 else mp.nan


OPERATIONS: dict[str, Callable[..., Number]] = {
    "negate": lambda u: -u,
    "add": lambda u, v: total((u, v)),
    "subtract": lambda u, v: total((u, -v)),
    "multiply": lambda u, v: u * v,
    "divide": lambda u, v: u / v,
    "power": lambda u, v: u**v if abs(v) < 1e15 else mp.nan,
    "abs": lambda u: -u if u < 0 else u,
    "min": min,
    "max": max,
    "less": lambda u, v: mp.mpf(u < v),
    "less_equal": lambda u, v: mp.mpf(u <= v),
    "equal": lambda u, v: mp.mpf(u == v),
    "cbrt": lambda u: -mp.cbrt(-u) if u < 0 else mp.cbrt(u),
    "log2": lambda u: mp.log(u, 2),
    **{name: _bounded(getattr(mp, name)) for name in ("exp", "expm1", "sinh", "cosh")},
    **{
        name: getattr(mp, name)
        for name in "sqrt floor log log1p log10 sin cos tan asin acos atan atan2 tanh asinh acosh "
        "atanh erf erfc".split()
    },
}


def apply(name: str, operands: Sequence[Number]) -> Number:
    if name == "select":
        return operands[2 if operands[0] == 0 else 1] if mp.isfinite(operands[0]) else mp.nan
    if not all(map(mp.isfinite, operands)):
        return mp.nan
    try:
        value = OPERATIONS[name](*operands)
    except (ArithmeticError, ValueError, TypeError, AttributeError):
        return mp.nan  # A division by zero, or a real function of a complex number.
    if not mp.isfinite(value) or mp.mag(value) > MOST_BITS:
        return mp.nan
    return value if value.imag else value.real
