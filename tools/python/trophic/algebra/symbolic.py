"""SymPy, as the other modules import it: most of it has no types that a checker could use."""

import importlib
from typing import Any, TypeAlias

sp: Any = importlib.import_module("sympy")
Expr: TypeAlias = Any
