"""The data, the fitted orbit with its band, the residuals, and the profiles of the likelihood."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from trophic.errors import InputError
from trophic.plotting import style
from trophic.plotting.picture import Picture

WIDTH = 6.4


def colour_of(picture: Picture, name: str) -> str:
    return style.SERIES[list(picture.stored.summary["datasets"]).index(name) % len(style.SERIES)]


def is_observed(picture: Picture, name: str) -> bool:
    stored = picture.stored
    return bool(np.isfinite(stored[stored.summary["datasets"][name]["observed"]]).any())


def rows_of(picture: Picture, dataset: str, series: int | None) -> Any:
    return slice(None) if series is None else picture.stored[dataset] == series


def label_time(panel: Axes, summary: dict[str, Any]) -> None:
    panel.set_xlabel(f"days from {summary['first_day']}" if "first_day" in summary else "time")
    panel.locator_params(axis="x", steps=[1, 2, 5, 10])


def draw_fit(panel: Axes, picture: Picture, names: list[str], series: int | None) -> None:
    stored, summary = picture.stored, picture.stored.summary
    rows, fine = rows_of(picture, "series", series), rows_of(picture, "curve_series", series)
    times = stored["curve_time"][fine]
    for name in names:
        datasets, colour = summary["datasets"][name], colour_of(picture, name)
        observed = stored[datasets["observed"]][rows]
        seen = is_observed(picture, name)
        role = "not observed" if not seen else "fitted" if summary["parameters"] else "model"
        (picture.key[f"{name}, {role}"],) = panel.plot(
            times, stored[datasets["curve"]][fine], "-" if seen else ":", color=colour
        )
        if seen:
            (picture.key[f"{name}, data"],) = panel.plot(
                stored["time"][rows], observed, "o", color=colour, ms=4
            )
        if seen and summary["parameters"] and "low" in datasets:
            low, high = (stored[datasets[end]][fine] for end in ("low", "high"))
            band = panel.fill_between(times, low, high, color=colour, alpha=0.2, lw=0)
            picture.key.setdefault("95% band of the curve", band)
    label_time(panel, summary)
    panel.set_ylabel(", ".join(names) if len(names) < 4 else "value")
    panel.set_yscale("log" if summary["scale"] == "log" else "linear")
    if series is not None:
        panel.set_title(summary["series"][series], parse_math=False)


def draw_residuals(panel: Axes, picture: Picture, names: list[str], label: str) -> None:
    stored = picture.stored
    for name in names:
        residuals = stored[stored.summary["datasets"][name]["residual"]]
        panel.plot(stored["time"], residuals, "o", color=colour_of(picture, name), ms=3)
    style.zero_line(panel)
    label_time(panel, stored.summary)
    panel.set_ylabel(label)


def draw_profile(panel: Axes, picture: Picture, name: str) -> None:
    stored, summary = picture.stored, picture.stored.summary
    row, threshold = list(summary["intervals"]).index(name), summary["interval_threshold"]
    panel.plot(stored["profile_value"][row], stored["profile_deviance"][row], ".-",
               color=style.SERIES[0])
    if threshold is not None:
        picture.key["limit of the 95% interval"] = panel.axhline(threshold, color="0.4", ls="--")
        panel.set_ylim(-0.1 * threshold, 1.6 * threshold)
    panel.set(xlabel=name, ylabel="deviance")
    panel.locator_params(axis="x", nbins=2)


def add_residuals(picture: Picture, names: list[str]) -> None:
    """Those of least squares have the data's units, and the others have none."""
    summary = picture.stored.summary
    likely = [name for name in names if name in summary.get("distributions", {})]
    plain = [name for name in names if name not in likely and is_observed(picture, name)]
    difference = "ln(data / fit)" if summary["scale"] == "log" else "data - fit"
    for group, label in ((plain, difference), (likely, "deviance\nresidual")):
        if group or (label == difference and not likely):
            picture.add("residuals", partial(draw_residuals, picture=picture, names=group,
                                             label=label), (WIDTH, 1))


def compose(picture: Picture) -> None:
    summary = picture.stored.summary
    if "datasets" not in summary:
        raise InputError("the fit has no result yet; resume it")
    names = picture.choose(list(summary["datasets"]))
    if "distributions" in summary and not picture.options.variables:
        names = [name for name in names if is_observed(picture, name)]
    groups = [[name] for name in names] if picture.option("axes") == "separate" else [names]
    all_series: list[int | None] = [*range(len(summary.get("series", [])))]
    for series in all_series or [None]:
        for group in groups:
            picture.add("fit", partial(draw_fit, picture=picture, names=group, series=series),
                        (WIDTH, max(3 / len(groups) / max(len(all_series), 1), 1.6)))
    add_residuals(picture, names)
    for name in summary.get("intervals", {}):
        picture.add("profiles", partial(draw_profile, picture=picture, name=name), (1.9, 1.6),
                    row="profiles")
    fitted = ", ".join(f"{name} = {value:.6g}" for name, value in summary["parameters"].items())
    measure = (f"AIC {summary['aic']:.6g}" if "distributions" in summary
               else f"sum of squares {summary['sum_of_squares']:.6g}")
    picture.remark(f"Fitted: {fitted or 'nothing'}; {measure}.")
