"""The matrix of partial derivatives."""

from collections.abc import Iterator

from .arithmetic import agree, is_real
from .deadline import Finding, note
from .factoring import size, tidy
from .model import Model
from .printing import Printer
from .symbolic import Expr, sp


def derivative(formula: Expr, variable: Expr) -> Expr:
    """In its shorter form, with n u^(n-1) for n u^n / u, which has no value at zero."""
    slope = formula.diff(variable)
    slope = min(tidy(slope), sp.Add(*map(tidy, sp.Add.make_args(slope))), key=size)
    if any(power.base.has(variable) and not power.exp.is_Rational for power in slope.atoms(sp.Pow)):
        return _merge_powers(sp.expand_power_base(slope))
    return slope


def _merge_powers(formula: Expr) -> Expr:
    if formula.is_Atom:
        return formula
    parts = [_merge_powers(part) for part in formula.args]
    if not formula.is_Mul:
        return formula.func(*parts)
    exponents: dict[Expr, Expr] = {}
    for part in parts:
        base, exponent = part.args if part.is_Pow else (part, 1)
        exponents[base] = exponents.get(base, 0) + exponent
    return sp.Mul(*(base**exponent for base, exponent in exponents.items()))


def find(model: Model, printer: Printer) -> Iterator[Finding]:
    n = model.dimension
    references = [(point, model.jacobian_at(point)) for point in model.samples(6)]
    rows: list[list[str | None]] = [[None] * n for _ in range(n)]
    for i, equation in enumerate(model.equations):
        for j, variable in enumerate(model.variables):
            entry = derivative(equation, variable)
            pairs = [(point(entry), matrix[i][j]) for point, matrix in references]
            checks = [agree(a, b) for a, b in pairs if is_real(a) and is_real(b)]
            if checks and all(checks):
                rows[i][j] = printer(entry)
            else:
                yield note(
                    f"The Jacobian's entry in row {i + 1}, column {j + 1} is left out: "
                    "it did not pass the numerical check."
                )
        yield Finding("jacobian", rows)
