"""Cuts a model with min, max, abs or if into smooth pieces, each with the region where it holds."""

from collections.abc import Iterator
from dataclasses import dataclass

from .functions import COMPARISONS, Equal, If, Kink, Less
from .inequalities import Inequality
from .symbolic import Expr, sp


@dataclass(frozen=True)
class Regime:
    equations: tuple[Expr, ...]
    requires: tuple[Inequality, ...] = ()
    zero: tuple[Expr, ...] = ()
    nonzero: tuple[Expr, ...] = ()


def _innermost_switch(formulas: tuple[Expr, ...]) -> Expr | None:
    for formula in formulas:
        for part in sp.postorder_traversal(formula):
            if isinstance(part, (Kink, If, *COMPARISONS)):
                return part
    return None


def regimes(whole: Regime) -> Iterator[Regime]:
    switch = _innermost_switch(whole.equations)
    if switch is None:
        yield whole
        return

    def piece(value: Expr, *requires: Inequality, zero: Expr = 0, nonzero: Expr = 1) -> Regime:
        return Regime(
            tuple(equation.xreplace({switch: value}) for equation in whole.equations),
            tuple(dict.fromkeys(whole.requires + requires)),
            whole.zero + (sp.S.One * zero,),
            whole.nonzero + (sp.S.One * nonzero,),
        )

    if isinstance(switch, Kink):
        pieces = [piece(switch.as_choice())]
    elif isinstance(switch, If):
        condition, first, second = switch.args
        pieces = [piece(first, nonzero=condition), piece(second, zero=condition)]
    else:
        gap, strict = switch.args[1] - switch.args[0], isinstance(switch, Less)
        if isinstance(switch, Equal):
            pieces = [piece(sp.S.Zero, nonzero=gap), piece(sp.S.One, zero=gap)]
        else:
            holds, fails = Inequality(gap, strict), Inequality(-gap, not strict)
            pieces = [piece(sp.S.One, holds), piece(sp.S.Zero, fails)]
    for each in pieces:
        if not any(inequality.is_impossible() for inequality in each.requires):
            yield from regimes(each)
