"""Characteristic polynomials, and the criteria of Routh and Hurwitz and of Jury.

A polynomial is the list of its coefficients, from the leading 1 down. Nothing here is multiplied
out, since a determinant of formulas is far shorter as it stands.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

from .symbolic import Expr, sp

Matrix = Sequence[Sequence[Expr]]
Indices = tuple[int, ...]


def determinant(matrix: Matrix, among: Indices) -> Expr:
    """Of these rows and columns, by Laplace's expansion."""

    @cache
    def minor(columns: Indices) -> Expr:
        if not columns:
            return sp.S.One
        row = matrix[among[-len(columns)]]
        return sp.Add(*(
            (-1) ** k * row[j] * minor(columns[:k] + columns[k + 1:])
            for k, j in enumerate(columns) if row[j] != 0
        ))

    return minor(among)


def characteristic_polynomial(matrix: Matrix, among: Indices) -> list[Expr]:
    return [
        (-1) ** k * sp.Add(*(determinant(matrix, some) for some in combinations(among, k)))
        for k in range(len(among) + 1)
    ]


def diagonal_blocks(matrix: Matrix) -> list[Indices]:
    """The sets of variables that act on each other, whose eigenvalues are together the matrix's."""
    indices = range(len(matrix))
    reach = [{j for j in indices if matrix[i][j] != 0} | {i} for i in indices]
    for k in indices:
        reach = [row | reach[k] if k in row else row for row in reach]
    return sorted({tuple(j for j in indices if j in reach[i] and i in reach[j]) for i in indices})


def multiply(first: Sequence[Expr], second: Sequence[Expr]) -> list[Expr]:
    return [
        sp.Add(*(a * second[k - i] for i, a in enumerate(first) if 0 <= k - i < len(second)))
        for k in range(len(first) + len(second) - 1)
    ]


def divide(polynomial: Sequence[Expr], root: int) -> list[Expr]:
    """Horner's scheme: the quotient by (z - root), and last the remainder."""
    quotient = [polynomial[0]]
    for coefficient in polynomial[1:]:
        quotient.append(coefficient + root * quotient[-1])
    return quotient


def routh_hurwitz(a: Sequence[Expr]) -> list[Expr]:
    """What is positive when all roots have negative real parts, in Lienard and Chipart's form."""
    n = len(a) - 1
    hurwitz = [
        [a[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else sp.S.Zero for j in range(n)]
        for i in range(n)
    ]
    minors = [determinant(hurwitz, tuple(range(k))) for k in range(n - 1, 0, -2)][::-1]
    coefficients = list(a[n:0:-2])[::-1]
    return coefficients + minors if n % 2 else minors[:1] + coefficients + minors[1:]


def jury(a: Sequence[Expr]) -> list[Expr]:
    """What is positive when all roots lie within the unit circle, in the form of inners."""
    n = len(a) - 1
    if n == 0:
        return []
    found = [sp.Add(*a), sp.Add(*((-1) ** k * c for k, c in enumerate(a)))]
    m = n - 1
    for side in (-1, 1) if n > 2 else (-1,):
        matrix = [
            [
                (a[j - i] if j >= i else sp.S.Zero)
                + (side * a[n + m - 1 - i - j] if i + j >= m - 1 else sp.S.Zero)
                for j in range(m)
            ]
            for i in range(m)
        ]
        found += [determinant(matrix, tuple(range(k, m - k))) for k in range((m + 1) // 2)]
    return found
