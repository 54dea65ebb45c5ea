"""Gaussian elimination on matrices of formulas, whose rows are held sparse."""

from collections.abc import Iterable, Sequence

from .factoring import UNLIMITED, factored
from .symbolic import Expr, sp

Row = dict[Expr, Expr]  # the entries that are not zero, by the symbol of their column


def _simple(entries: Iterable[tuple[Expr, Expr]]) -> Row:
    row = {column: factored(entry, UNLIMITED).formula() for column, entry in entries}
    return {column: entry for column, entry in row.items() if entry != 0}


def reduced(rows: Iterable[Row], columns: Sequence[Expr]) -> dict[Expr, Row]:
    """The reduced row echelon form with the columns in this order: each row by its pivot."""
    waiting = [_simple(row.items()) for row in rows]
    done: dict[Expr, Row] = {}
    for column in columns:
        if candidates := [row for row in waiting if column in row]:
            chosen = min(candidates, key=len)
            pivot = _simple((c, entry / chosen[column]) for c, entry in chosen.items())
            waiting = [_cleared(row, pivot, column) for row in waiting if row is not chosen]
            done = {c: _cleared(row, pivot, column) for c, row in done.items()} | {column: pivot}
    return done


def _cleared(row: Row, pivot: Row, column: Expr) -> Row:
    if column not in row:
        return row
    return _simple((c, row.get(c, 0) - row[column] * pivot.get(c, 0)) for c in row | pivot)


def null_space(rows: Iterable[Row], columns: Sequence[Expr]) -> list[Row]:
    pivots = reduced(rows, columns)
    return [
        {free: sp.S.One} | {pivot: -row[free] for pivot, row in pivots.items() if free in row}
        for free in columns if free not in pivots
    ]
