"""First integrals: weighted sums of the variables, and those of two variables that separate."""

from collections.abc import Iterator
from itertools import combinations, product

from .arithmetic import Number, agree, is_real, mp, total
from .deadline import Finding, note
from .factoring import TooLarge, Undefined, factored, tidy
from .functions import NAMES, Magnitude, Operation
from .inequalities import sign
from .linear import Row, null_space
from .model import Model
from .point import Point
from .printing import Printer
from .symbolic import Expr, sp


def _terms(formula: Expr, symbols: list[Expr]) -> list[Expr]:
    """Multiplies out the sums that hold these symbols, but not in a divisor or a function."""
    if not formula.has(*symbols):
        return [formula]
    if formula.is_Add:
        return [term for part in formula.args for term in _terms(part, symbols)]
    if formula.is_Mul:
        factors = formula.args
    elif formula.is_Pow and formula.exp.is_Integer and 1 < formula.exp < 6:
        factors = [formula.base] * int(formula.exp)
    else:
        return [formula]
    return [sp.Mul(*some) for some in product(*(_terms(part, symbols) for part in factors))]


def conserved_sums(model: Model) -> Iterator[Expr]:
    changing = [*model.variables, model.time]
    rows: dict[Expr, Row] = {}
    for x, change in zip(model.variables, model.changes):
        for term in _terms(change, changing):
            weight, process = term.as_independent(*changing, as_Add=False)
            row = rows.setdefault(process, {})
            row[x] = row.get(x, 0) + weight
    for weights in null_space(rows.values(), model.variables):
        yield sp.Add(*(weight * x for x, weight in weights.items()))


def _separate(model: Model, i: int, j: int) -> tuple[Expr, Expr] | None:
    """A(x) and B(y) with A dx = B dy."""
    x, y = model.variables[i], model.variables[j]
    try:
        ratio = factored(sp.expand_power_exp(model.equations[j] / model.equations[i]))
    except (TooLarge, Undefined):
        return None
    of_x, of_y = ratio.number, sp.S.One
    for base, k in ratio.powers.items():
        changing = base.free_symbols & {*model.variables, model.time}
        if changing == {y}:
            of_y /= base**k
        elif changing <= {x}:
            of_x *= base**k
        else:
            return None
    return (of_x, of_y) if ratio.number != 0 else None


def _antiderivative(model: Model, formula: Expr, x: Expr) -> Expr | None:
    """One that trophic can write, and that is real on both sides of a pole."""
    if any(isinstance(part, Operation) and part.has(x) for part in sp.preorder_traversal(formula)):
        return None
    whole = sp.S.Zero
    for term in _terms(formula, [x]):
        weight, rest = term.as_independent(x, as_Add=False)
        whole += weight * sp.integrate(sp.powsimp(rest), x, conds="none")
    for part in sp.preorder_traversal(whole):
        is_plain = isinstance(part, (sp.Symbol, sp.Rational, sp.Add, sp.Mul, sp.Pow, Operation))
        if not (is_plain or part in (sp.pi, sp.E) or part.func in NAMES):
            return None
    return sp.Add(*map(tidy, _terms(whole, [x]))).xreplace({
        part: sp.log(Magnitude(part.args[0]))
        for part in whole.atoms(sp.log) if sign(part.args[0], model.densities) != 1
    })


def _gradient(model: Model, formula: Expr, point: Point) -> list[Number]:
    with mp.workdps(200):
        step, here = mp.ldexp(1, -300), point.moved({})(formula)
        return [(point.moved({x: point(x) + step})(formula) - here) / step for x in model.variables]


def _is_conserved(model: Model, formula: Expr) -> bool:
    checks = []
    for point in model.samples(8):
        values = model.equations_at(point)
        if not all(map(is_real, [point(formula), *values])):
            continue
        if model.is_map:
            after = point.moved(dict(zip(model.variables, values)))
            checks.append(agree(after(formula), point(formula)))
        else:
            terms = [a * b for a, b in zip(_gradient(model, formula, point), values)]
            checks.append(agree(total(terms), 0, mp.norm(terms) + 1e-40))
    return bool(checks) and all(checks)


class _Independent:
    """Tells whether a formula says more than those before it, by Gram-Schmidt on the gradients."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._basis: list[Number] = []

    def admits(self, formula: Expr) -> bool:
        rest = gradient = mp.matrix(_gradient(self._model, formula, self._model.typical))
        for direction in self._basis:
            rest = rest - direction * mp.fdot(rest, direction, conjugate=True)
        if not mp.norm(rest) > 1e-25 * mp.norm(gradient):
            return False
        self._basis.append(rest / mp.norm(rest))
        return True


def _candidates(model: Model) -> Iterator[Expr | Finding]:
    yield from conserved_sums(model)
    for i, j in () if model.is_map else combinations(range(model.dimension), 2):
        if (sides := _separate(model, i, j)) is not None:
            pair = model.variables[i], model.variables[j]
            first, second = (_antiderivative(model, side, x) for side, x in zip(sides, pair))
            if first is None or second is None:
                names = " and ".join(model.names[x] for x in pair)
                yield note(f"The variables {names} separate, but no closed form was found.")
            else:
                yield first - second


def find(model: Model, printer: Printer) -> Iterator[Finding]:
    independent = _Independent(model)
    as_given = model.typical.moved(model.input.values)
    for k, formula in enumerate(_candidates(model)):
        if isinstance(formula, Finding):
            yield formula
        elif not _is_conserved(model, formula):
            yield note("A first integral is left out: it did not pass the numerical check.")
        elif independent.admits(formula):
            yield Finding("first_integrals", printer(formula), k)
            yield Finding("first_integral", printer(formula))
            if not is_real(as_given(formula)):
                yield note("A first integral has no value at the input's own parameters.")
    yield Finding("integrals_searched", True)
