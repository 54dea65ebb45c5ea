"""What the program hands to Python: `plot RESULT PICTURE [OVERLAY]` and `derive`.

The request comes as JSON on standard input; see src/cli/python.cpp.
"""

import importlib
import json
import sys
from pathlib import Path

MODULES_MISSING = 3
TASKS = {"plot": "trophic.plotting.command", "derive": "trophic.algebra.command"}


def main(task: str, *paths: str) -> int:
    # The package beside the program, whatever else is installed.
    sys.path[0] = str(Path(__file__).parent.parent)
    try:
        command = importlib.import_module(TASKS[task])
    except ImportError as error:
        if (error.name or "").startswith("trophic"):
            raise
        return MODULES_MISSING
    return int(command.main(json.load(sys.stdin.buffer), *paths))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
