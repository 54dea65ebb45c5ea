"""The operations of trophic that SymPy lacks, or would spend too long in trying to simplify."""

from .symbolic import Expr, sp


class Operation(sp.Function):  # type: ignore[misc]
    """A real function that SymPy leaves alone. At a kink, its slope is that of the branch taken."""

    is_real = True

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return sp.S.Zero

    def _eval_evalf(self, precision: int) -> Expr | None:
        return None


class Decimal(Operation):
    """A positive constant with no short exact form, kept whole so that its digits do not spread."""

    is_positive = True

    def _eval_evalf(self, precision: int) -> Expr:
        return sp.Float(self.args[0], precision=precision)


class Less(Operation):
    """1 or 0, as are the next two."""


class LessEqual(Operation):
    pass


class Equal(Operation):
    pass


class Floor(Operation):
    pass


class If(Operation):
    @classmethod
    def eval(cls, condition: Expr, first: Expr, second: Expr) -> Expr | None:
        if condition.is_Rational or first == second:
            return second if condition == 0 else first
        return None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        condition, first, second = self.args
        return If(condition, first.diff(symbol), second.diff(symbol))


class Kink(Operation):
    """A continuous choice between two formulas."""

    def as_choice(self) -> Expr:
        raise NotImplementedError

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return self.as_choice().diff(symbol)


class Smaller(Kink):
    def as_choice(self) -> Expr:
        first, second = self.args
        return If(Less(first, second), first, second)


class Larger(Kink):
    def as_choice(self) -> Expr:
        first, second = self.args
        return If(Less(second, first), first, second)


class Magnitude(Kink):
    def as_choice(self) -> Expr:
        return If(Less(self.args[0], 0), -self.args[0], self.args[0])


class CubeRoot(Operation):
    """The real one, which SymPy's power of 1/3 is not for a negative number."""

    @classmethod
    def eval(cls, argument: Expr) -> Expr | None:
        return sp.cbrt(argument) if argument.is_nonnegative else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return self.args[0].diff(symbol) / (3 * self**2)


COMPARISONS = (Less, LessEqual, Equal)

# The functions that SymPy, mpmath and trophic all know by the same name.
ELEMENTARY = {
    function.__name__: function
    for function in (
        sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.atan2, sp.sinh,
        sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh, sp.erf, sp.erfc,
    )
}

# Every function by its name in the graph of formulas.
FUNCTIONS = ELEMENTARY | {
    "less": Less,
    "less_equal": LessEqual,
    "equal": Equal,
    "floor": Floor,
    "select": If,
    "min": Smaller,
    "max": Larger,
    "abs": Magnitude,
    "cbrt": CubeRoot,
}
NAMES = {function: name for name, function in FUNCTIONS.items()}
