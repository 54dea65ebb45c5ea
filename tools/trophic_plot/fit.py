"""The data, the fitted orbit, and the residuals."""

from pathlib import Path

import numpy as np

from trophic_plot import figure
from trophic_plot.result import Result


def draw(result: Result, path: Path) -> None:
    if "datasets" not in result.summary:
        raise figure.CannotDraw("the fit has no result yet; resume it")
    logarithmic = result.summary["scale"] == "log"
    picture = figure.new_figure(6.4, 4.4)
    above, below = picture.subplots(2, sharex=True, height_ratios=[3, 1])
    key = {}
    for k, (name, datasets) in enumerate(result.summary["datasets"].items()):
        colour = figure.SERIES[k % len(figure.SERIES)]
        observed = result[datasets["observed"]]
        seen = bool(np.isfinite(observed).any())
        (key[f"{name}, fitted" if seen else f"{name}, not observed"],) = above.plot(
            result["curve_time"], result[datasets["curve"]], "-" if seen else ":", color=colour
        )
        if seen:
            (key[f"{name}, data"],) = above.plot(result["time"], observed, "o", color=colour, ms=4)
            below.plot(result["time"], result[datasets["residual"]], "o", color=colour, ms=3)
    above.set_title(f"sum of squares {result.summary['sum_of_squares']:.6g}")
    above.set_yscale("log" if logarithmic else "linear")
    below.axhline(0, color=figure.GREY, zorder=0)
    below.set(xlabel="time", ylabel="ln(data / fit)" if logarithmic else "data - fit")
    below.locator_params(axis="x", steps=[1, 2, 5, 10])
    figure.add_legend(picture, key, 4)
    figure.save(picture, result, path)
