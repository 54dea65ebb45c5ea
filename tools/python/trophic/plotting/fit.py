"""The data, the fitted orbit, and the residuals."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.errors import InputError
from trophic.plotting import style
from trophic.plotting.picture import Picture

WIDTH = 6.4


def colour_of(picture: Picture, name: str) -> str:
    return style.SERIES[list(picture.stored.summary["datasets"]).index(name) % len(style.SERIES)]


def draw_fit(panel: Axes, picture: Picture, names: list[str]) -> None:
    stored = picture.stored
    for name in names:
        datasets, colour = stored.summary["datasets"][name], colour_of(picture, name)
        observed = stored[datasets["observed"]]
        seen = bool(np.isfinite(observed).any())
        (picture.key[f"{name}, fitted" if seen else f"{name}, not observed"],) = panel.plot(
            stored["curve_time"], stored[datasets["curve"]], "-" if seen else ":", color=colour
        )
        if seen:
            (picture.key[f"{name}, data"],) = panel.plot(
                stored["time"], observed, "o", color=colour, ms=4
            )
    panel.set(xlabel="time", ylabel=", ".join(names) if len(names) < 4 else "value")
    panel.locator_params(axis="x", steps=[1, 2, 5, 10])
    panel.set_yscale("log" if stored.summary["scale"] == "log" else "linear")


def draw_residuals(panel: Axes, picture: Picture, names: list[str]) -> None:
    stored = picture.stored
    for name in names:
        residuals = stored[stored.summary["datasets"][name]["residual"]]
        panel.plot(stored["time"], residuals, "o", color=colour_of(picture, name), ms=3)
    style.zero_line(panel)
    logarithmic = stored.summary["scale"] == "log"
    panel.set(xlabel="time", ylabel="ln(data / fit)" if logarithmic else "data - fit")
    panel.locator_params(axis="x", steps=[1, 2, 5, 10])


def compose(picture: Picture) -> None:
    summary = picture.stored.summary
    if "datasets" not in summary:
        raise InputError("the fit has no result yet; resume it")
    names = picture.choose(list(summary["datasets"]))
    groups = [[name] for name in names] if picture.option("axes") == "separate" else [names]
    for group in groups:
        picture.add("fit", partial(draw_fit, picture=picture, names=group),
                    (WIDTH, max(3 / len(groups), 1.6)))
    picture.add("residuals", partial(draw_residuals, picture=picture, names=names), (WIDTH, 1))
    fitted = ", ".join(f"{name} = {value:.6g}" for name, value in summary["parameters"].items())
    picture.remark(f"Fitted: {fitted}; sum of squares {summary['sum_of_squares']:.6g}.")
