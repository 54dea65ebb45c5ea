"""An equilibrium in numbers, as the graph of formulas sees it: the check on its algebra."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .arithmetic import Number, agree, is_real, mp, total
from .inequalities import Inequality
from .model import Model
from .point import Point
from .roots import roots
from .states import Equilibrium
from .symbolic import Expr


@dataclass
class Witness:
    model: Model
    equilibrium: Equilibrium
    point: Point
    is_input: bool

    @property
    def state(self) -> list[Number]:
        return [self.point(x) for x in self.model.variables]

    @property
    def is_complex(self) -> bool:
        return not all(map(is_real, self.state))

    @cached_property
    def is_spurious(self) -> bool:
        """Whether it breaks what elimination took for granted."""
        return any(self.point(formula) == 0 for formula in self.equilibrium.solution.nonzero)

    @property
    def is_special(self) -> bool:
        """Whether it is the parameters alone that do so."""
        broken = [each for each in self.equilibrium.solution.nonzero if self.point(each) == 0]
        return bool(broken) and not any(each.has(*self.model.variables) for each in broken)

    @cached_property
    def exists(self) -> bool:
        requires = self.equilibrium.solution.requires
        return not self.is_complex and all(each.holds(self.point) for each in requires)

    @cached_property
    def jacobian(self) -> list[list[Number]]:
        return self.model.jacobian_at(self.point)

    @cached_property
    def rests(self) -> bool:
        """Whether the model stays here, to within what a change in the 25th digit would do."""
        values = self.model.equations_at(self.point)
        for value, x, row in zip(values, self.state, self.jacobian):
            change = total((value, -x)) if self.model.is_map else value
            scale = mp.fsum(abs(slope * y) for slope, y in zip(row, self.state) if y)
            if not (change == 0 or abs(change) <= 1e-25 * scale):
                return False
        return True

    @property
    def has_no_rates(self) -> bool:
        return not all(map(is_real, self.model.equations_at(self.point)))

    @property
    def is_feasible(self) -> bool:
        return self.exists and all(self.point(x).real >= 0 for x in self.model.densities)

    @cached_property
    def eigenvalues(self) -> list[Number] | None:
        """None where a slope is infinite, which the differences show as vast."""
        if not all(abs(entry) < 1e25 for row in self.jacobian for entry in row):
            return None
        if self.model.dimension == 1:
            return self.jacobian[0]
        try:
            return list(mp.eig(mp.matrix(self.jacobian), right=False))
        except RuntimeError:
            return None

    @property
    def _norm(self) -> Number:
        return mp.norm([entry for row in self.jacobian for entry in row]) + 1e-25

    @cached_property
    def stability(self) -> str | None:
        """Across a family of equilibria, not along it."""
        if self.eigenvalues is None:
            return None
        is_map = self.model.is_map
        across = sorted(self.eigenvalues, key=lambda z: float(abs(z - is_map)))
        growth = [abs(z) - 1 if is_map else z.real for z in across]
        largest = max(growth[len(self.equilibrium.solution.free):], default=0)
        if abs(largest) < 1e-18 * self._norm + 1e-28:
            return "borderline"
        return "stable" if largest < 0 else "unstable"

    def has_polynomial(self, coefficients: Sequence[Expr]) -> bool:
        expected = [mp.one]
        for z in self.eigenvalues or ():
            expected = [a - z * b for a, b in zip(expected + [0], [0] + expected)]
        return len(expected) == len(coefficients) and all(
            agree(self.point(c), value, (self._norm + 1e-8) ** k * 1e-8)
            for k, (c, value) in enumerate(zip(coefficients, expected))
        )

    def bears_out(self, inequalities: Sequence[Inequality], truth: bool) -> bool:
        """Whether they hold together just if `truth`, unless one of them is on its edge."""
        if all(each.holds(self.point) for each in inequalities) == truth:
            return True
        return self.is_input and any(self.point(each.formula) == 0 for each in inequalities)

    def describe(self) -> dict[str, Any]:
        names = self.model.names
        ordered = sorted(self.eigenvalues or (), key=lambda z: (-float(z.real), -z.imag))
        return {
            "state": {names[x]: float(self.point(x).real) for x in self.model.variables},
            "feasible": self.is_feasible,
            "stability": self.stability,
            "eigenvalues": [
                [float(part) if abs(part) > 1e-18 * self._norm + 1e-28 else 0.0 for part in pair]
                for pair in ((z.real, z.imag) for z in ordered)
            ],
        }


def witnesses(model: Model, equilibrium: Equilibrium) -> Iterator[Witness]:
    """At the input's parameters, then at random ones until it has been seen to exist often."""
    solution = equilibrium.solution
    seen = 0
    for k, sample in enumerate(model.samples(40)):
        for root in roots(solution.implicit, sample, thorough=k == 0):
            state = {x: root(value) for x, value in equilibrium.state.items()}
            if all(map(mp.isfinite, state.values())):
                state = {x: value.real if is_real(value) else value for x, value in state.items()}
                witness = Witness(model, equilibrium, root.moved(state), k == 0)
                seen += witness.exists and not witness.is_spurious
                yield witness
        if seen >= 6 and k >= 3 or not model.parameters and k >= 1:
            return
