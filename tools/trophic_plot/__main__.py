"""Draws RESULT into PICTURE, under OVERLAY if given. `trophic plot` feeds it the summaries."""

import importlib
import json
import sys
from pathlib import Path

BAD_INPUT = 2
MODULES_MISSING = 3


def main(result_path: str, picture_path: str, overlay_path: str | None = None) -> int:
    sys.path[0] = str(Path(__file__).parent.parent)
    try:
        from trophic_plot import figure, overlay, result
    except ImportError:
        return MODULES_MISSING

    request = json.load(sys.stdin)
    analysis = request["summary"]["analysis"].replace("-", "_")
    module = importlib.import_module(f"trophic_plot.{analysis}")
    try:
        with result.open_result(result_path, request) as opened, figure.style():
            if overlay_path is None:
                module.draw(opened, Path(picture_path))
            else:
                with result.open_result(overlay_path, request["overlay"]) as curves:
                    overlay.draw(opened, curves, Path(picture_path))
    except (figure.CannotDraw, OSError) as error:
        print(f"trophic: cannot draw '{picture_path}': {error}", file=sys.stderr)
        return BAD_INPUT
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
