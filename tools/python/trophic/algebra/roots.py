"""Numerical roots of the equations that have no closed form."""

import random
from collections.abc import Sequence

from .arithmetic import Number, is_real, mp
from .elimination import Step
from .factoring import coefficients
from .point import Point


def is_polynomial(step: Step) -> bool:
    return bool(_coefficients(step))


def _coefficients(step: Step) -> list[Number] | None:
    if len(step.equations) != 1:
        return None
    terms = coefficients(step.equations[0], step.unknowns[0])
    return terms if terms and len(terms) <= 41 else None


def roots(steps: Sequence[Step], point: Point, thorough: bool) -> list[Point]:
    """All roots of polynomials, and those real roots of other equations that a search finds."""
    if not steps:
        return [point]
    step = steps[0]
    if terms := _coefficients(step):
        found = [[root] for root in _polynomial_roots([point(c) for c in terms])]
    else:
        starts = _sign_changes if len(step.equations) == 1 else _scattered
        found = [root for at in starts(step, point, thorough) if (root := _newton(step, point, at))]
    distinct: list[list[Number]] = []
    for root in found:
        if all(_distance(root, other) > 1e-20 * (1 + mp.norm(root)) for other in distinct):
            distinct.append(root)
    return [
        each
        for root in sorted(distinct, key=lambda root: float(root[0].real))
        for each in roots(steps[1:], point.moved(dict(zip(step.unknowns, root))), thorough)
    ]


def _distance(first: list[Number], second: list[Number]) -> Number:
    return mp.norm([a - b for a, b in zip(first, second)])


def _polynomial_roots(terms: list[Number]) -> list[Number]:
    while terms and terms[0] == 0:
        terms = terms[1:]
    if len(terms) < 2 or not all(map(mp.isfinite, terms)):
        return []
    try:
        found = mp.polyroots(terms, maxsteps=1000, extraprec=2 * mp.prec)
    except mp.NoConvergence:
        return []
    return [root.real if is_real(root) else root for root in found]


def _sign_changes(step: Step, point: Point, thorough: bool) -> list[list[Number]]:
    """Between -1e12 and 1e12, looking most closely at the sizes that are most usual."""
    count = 600 if thorough else 40
    sizes = [mp.mpf(10 ** (3 * u + 9 * u**5)) for u in (2 * k / count - 1 for k in range(count))]
    places = [-size for size in reversed(sizes)] + [mp.zero] + sizes

    def value(place: Number) -> Number:
        found = point.moved({step.unknowns[0]: place})(step.equations[0])
        return found.real if is_real(found) else mp.nan

    values = [value(place) for place in places]
    starts = [[place] for place, found in zip(places, values) if found == 0][:100]
    for low, high, at_low, at_high in zip(places, places[1:], values, values[1:]):
        if at_low * at_high < 0:
            for _ in range(12):
                middle = (low + high) / 2
                low, high = (middle, high) if value(middle) * at_low > 0 else (low, middle)
            starts.append([(low + high) / 2])
    return starts


def _scattered(step: Step, point: Point, thorough: bool) -> list[list[Number]]:
    chance = random.Random(0)
    return [
        [
            (abs(point(u)) or mp.one) * 10 ** chance.uniform(-2, 2) * chance.choice((1, 1, 1, -1))
            for u in step.unknowns
        ]
        for _ in range(60 if thorough else 6)
    ]


def _newton(step: Step, point: Point, root: list[Number]) -> list[Number] | None:
    def residual(at: list[Number]) -> Number:
        there = point.moved(dict(zip(step.unknowns, at)))
        return mp.matrix([there(equation) for equation in step.equations])

    for _ in range(40):
        here = residual(root)
        if not all(map(is_real, here)):
            return None
        if mp.norm(here) == 0:
            return root
        slopes = mp.matrix(len(here), len(root))
        for j, value in enumerate(root):
            nudge = (abs(value) or mp.one) * 1e-30
            slopes[:, j] = (residual(root[:j] + [value + nudge] + root[j + 1:]) - here) / nudge
        try:
            change = mp.lu_solve(slopes, here)
        except (ArithmeticError, ValueError, TypeError):
            return None
        root = [value - shift for value, shift in zip(root, change)]
        if mp.norm(root) < 1e-70:
            root = [mp.zero] * len(root)
        elif mp.norm(change) < 1e-50 * mp.norm(root):
            # More equations than unknowns may have a closest point and yet no root.
            return root if mp.norm(here) < 1e-40 * mp.norm(slopes) * mp.norm(root) else None
    return None
