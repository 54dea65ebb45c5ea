"""The model as the program sent it, evaluated without algebra: what every formula is checked by."""

from collections.abc import Mapping, Sequence
from typing import Any

from .arithmetic import Number, apply, is_real, mp
from .constants import exact
from .point import Point

Request = Mapping[str, Any]
Vector = Sequence[Number]


class Graph:
    """Methods take the values of all parameters; one defined from others ignores its own."""

    def __init__(self, request: Request) -> None:
        self._nodes = request["nodes"]
        self._equations = [variable["equation"] for variable in request["variables"]]
        self._order = evaluation_order(request)
        self._definitions = definitions(request)
        self._constants = {
            k: Point({})(exact(node["value"]))
            for k, node in enumerate(self._nodes)
            if node["op"] == "constant"
        }

    def equations(self, state: Vector, parameters: Vector, time: Number = 0) -> list[Number]:
        values = self._evaluate(state, parameters, time)
        return [values[k] for k in self._equations]

    def jacobian(self, state: Vector, parameters: Vector, time: Number = 0) -> list[list[Number]]:
        """By forward differences so small that even a power of 1.1 has its slope at zero."""
        with mp.workdps(420):
            step = mp.ldexp(1, -1000)
            here = self._evaluate(state, parameters, time)
            columns = []
            for j in range(len(state)):
                moved = [value + step * (i == j) for i, value in enumerate(state)]
                there = self._evaluate(moved, parameters, time, here)
                columns.append([(there[k] - here[k]) / step for k in self._equations])
        return [[+entry for entry in row] for row in zip(*columns)]

    def _evaluate(
        self, state: Vector, parameters: Vector, time: Number, near: dict[int, Number] | None = None
    ) -> dict[int, Number]:
        """Every node's value. Each switch stays as it is in `near`, if that is given."""
        values = dict(self._constants)
        for k in self._order:
            node = self._nodes[k]
            op, operands = node["op"], node.get("operands", [])
            if op == "variable":
                values[k] = state[node["index"]]
            elif op == "parameter":
                index = node["index"]
                defined = index in self._definitions
                values[k] = values[self._definitions[index]] if defined else parameters[index]
            elif op == "time":
                values[k] = mp.mpf(time)
            elif near and op in ("less", "less_equal", "equal", "floor"):
                values[k] = near[k]
            elif near and op in ("min", "max", "abs") and is_real(near[k]):
                other = -values[operands[0]] if op == "abs" else values[operands[0]]
                values[k] = values[operands[-1]] if near[k] == near[operands[-1]] else other
            elif op != "constant":
                values[k] = apply(node.get("function", op), [values[i] for i in operands])
        return values


def definitions(request: Request) -> dict[int, int]:
    """The node of each parameter that is defined from others."""
    return {
        index: parameter["formula"]
        for index, parameter in enumerate(request["parameters"])
        if request["nodes"][parameter["formula"]]["op"] != "constant"
    }


def evaluation_order(request: Request) -> list[int]:
    """The nodes that the model uses, from left to right, each after those that it needs."""
    defined = definitions(request)
    roots = [variable["equation"] for variable in request["variables"]]
    if request["forcing_period"] is not None:
        roots.append(request["forcing_period"])
    order: dict[int, None] = {}
    pending = roots[::-1]
    while pending:
        node = request["nodes"][pending[-1]]
        needs = node.get("operands", [])
        if node["op"] == "parameter" and node["index"] in defined:
            needs = [defined[node["index"]]]
        if missing := [k for k in needs if k not in order]:
            pending += missing[::-1]
        else:
            order[pending.pop()] = None
    return list(order)
