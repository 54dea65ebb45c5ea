"""The model in SymPy. Symbols are numbered: a user's names only ever reach the printer."""

import math
import operator
import random
from collections.abc import Callable, Iterator
from functools import cached_property

from .arithmetic import Number, is_real, mp
from .constants import exact
from .functions import FUNCTIONS
from .graph import Graph, Request, definitions, evaluation_order
from .point import Point
from .symbolic import Expr, sp

BUILDERS: dict[str, Callable[..., Expr]] = FUNCTIONS | {
    "negate": operator.neg,
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "sqrt": sp.sqrt,
    "expm1": lambda u: sp.exp(u) - 1,
    "log1p": lambda u: sp.log(1 + u),
    "log2": lambda u: sp.log(u) / sp.log(2),
    "log10": lambda u: sp.log(u) / sp.log(10),
}


class Model:
    """A parameter that is positive in the input is taken to be positive; others have any sign."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.is_map: bool = request["kind"] == "map"
        self.graph = Graph(request)
        self.time = sp.Symbol("t", real=True)
        self.variables = [sp.Symbol(f"x{i:05}", real=True) for i in range(self.dimension)]
        self.all_parameters = [
            sp.Symbol(f"p{k:05}", real=True, positive=entry["value"] > 0 or None)
            for k, entry in enumerate(request["parameters"])
        ]
        entries = request["variables"] + request["parameters"]
        self.names: dict[Expr, str] = {
            symbol: entry["name"]
            for symbol, entry in zip(self.variables + self.all_parameters, entries)
        }
        self.names[self.time] = "t"
        formulas = self._build()
        self.equations = [formulas[variable["equation"]] for variable in request["variables"]]
        self.forcing_period = formulas.get(request["forcing_period"])
        used = set(self.all_parameters)
        # Those that the model uses and does not define from others, as it first mentions them.
        self.parameters = list(dict.fromkeys(
            formula for formula in formulas.values() if formula in used
        ))
        self.input = Point({
            symbol: Point({})(exact(entry["value"]))
            for symbol, entry in zip(self.all_parameters, request["parameters"])
        })

    def _build(self) -> dict[int, Expr]:
        defined = definitions(self.request)
        formulas: dict[int, Expr] = {}
        for k in evaluation_order(self.request):
            node = self.request["nodes"][k]
            op, index = node["op"], node.get("index")
            if op == "constant":
                formulas[k] = exact(node["value"])
            elif op == "variable":
                formulas[k] = self.variables[index]
            elif op == "parameter":
                is_defined = index in defined
                formulas[k] = formulas[defined[index]] if is_defined else self.all_parameters[index]
            elif op == "time":
                formulas[k] = self.time
            else:
                operands = [formulas[i] for i in node["operands"]]
                formulas[k] = BUILDERS[node.get("function", op)](*operands)
        return formulas

    @property
    def dimension(self) -> int:
        return len(self.request["variables"])

    @property
    def changes(self) -> list[Expr]:
        """A flow's rates, or what one step of a map adds."""
        return [f - x if self.is_map else f for f, x in zip(self.equations, self.variables)]

    def flagged(self, flag: str) -> list[Expr]:
        return [x for x, entry in zip(self.variables, self.request["variables"]) if entry[flag]]

    def new_symbol(self, name: str, positive: bool = False) -> Expr:
        """A further symbol, whose name is lengthened until it is no other's."""
        while name in self.names.values():
            name += "_"
        symbol = sp.Symbol(f"q{len(self.names):05}", real=True, positive=positive or None)
        self.names[symbol] = name
        return symbol

    def equations_at(self, point: Point) -> list[Number]:
        return self.graph.equations(*self._arguments(point))

    def jacobian_at(self, point: Point) -> list[list[Number]]:
        return self.graph.jacobian(*self._arguments(point))

    def _arguments(self, point: Point) -> tuple[list[Number], list[Number], Number]:
        state = [point(x) for x in self.variables]
        return state, [point(p) for p in self.all_parameters], point.values.get(self.time, 0)

    def samples(self, count: int) -> Iterator[Point]:
        """The input's own values, then random ones ever further off; the same in each run."""
        chance = random.Random(0)
        starts = [mp.mpf(entry["initial"]) for entry in self.request["variables"]]
        yield self.input.moved(dict(zip(self.variables, starts)) | {self.time: mp.zero})
        for k in range(1, count):
            spread = min(0.25 * k, 2)
            values = {self.time: mp.mpf(chance.randrange(20) if self.is_map else chance.random())}
            for symbol, typical in [*self.input.values.items(), *zip(self.variables, starts)]:
                middle = typical if typical and (k < 5 or k % 2) else mp.sign(typical) or mp.one
                values[symbol] = middle * math.exp(chance.gauss(0, spread))
                if symbol in self.input.values and not symbol.is_positive:
                    values[symbol] *= chance.choice((1, -1))
            yield Point(values)

    @cached_property
    def typical(self) -> Point:
        """Values near the input's, with no special relation among them."""
        return list(self.samples(2))[1]

    @cached_property
    def populations(self) -> list[Expr]:
        """The variables whose equations vanish with them, at any values of the parameters."""
        return [
            x for x in self.flagged("population")
            if not abs(self.equations_at(self.typical.moved({x: mp.zero}))[self._index(x)]) > 0
        ]

    @cached_property
    def densities(self) -> list[Expr]:
        """Populations, and other variables that never fall below zero while the rest do not."""
        entries = zip(self.variables, self.request["variables"])
        kept = [x for x, entry in entries if entry["initial"] >= 0 and not entry["angle"]]
        if self.is_map:
            kept = [x for x in kept if x in self.populations or x not in self._stepping_below_zero]
        while fallen := [x for x in kept if x not in self.populations and self._can_fall(x, kept)]:
            kept = [x for x in kept if x not in fallen]
        return kept

    @cached_property
    def _stepping_below_zero(self) -> set[Expr]:
        """The variables that a map soon makes negative, from the input's start."""
        point, found = next(self.samples(1)), set()
        for _ in range(50):
            state = dict(zip(self.variables, self.equations_at(point)))
            if not all(map(is_real, state.values())):
                break
            found |= {x for x, value in state.items() if value.real < 0}
            point = point.moved(state)
        return found

    def _can_fall(self, variable: Expr, nonnegative: list[Expr]) -> bool:
        chance = random.Random(0)
        for _ in range(60):
            state = {
                x: abs(self.typical(x)) * 10 ** chance.uniform(-3, 3)
                * (1 if x in nonnegative else chance.choice((1, -1)))
                for x in self.variables
            }
            point = self.input.moved(state | {variable: mp.zero})
            value = self.equations_at(point)[self._index(variable)]
            if is_real(value) and value.real < 0:
                return True
        return False

    def _index(self, variable: Expr) -> int:
        return self.variables.index(variable)
