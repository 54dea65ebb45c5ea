"""A bifurcation diagram, or the curves of bifurcations in two parameters."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from trophic.errors import InputError
from trophic.plotting import style
from trophic.plotting.branches import COLOURS, Curves
from trophic.plotting.picture import Picture, listed
from trophic.plotting.stored import Array

MOST_PANELS = 4
WIDTH = 6.8


def set_range(panel: Axes, curves: Curves, side: str, name: str) -> None:
    low, high = curves.summary["ranges"][name]
    scale = "log" if low > 0 and high > 500 * low else "linear"
    panel.set(**{f"{side}scale": scale, f"{side}lim": (low, high), f"{side}label": name})


def limits(curves: Curves, name: str) -> tuple[float, float]:
    """All of the branches, but for what runs off to infinity."""
    endless = np.array(
        [any(end["reason"] == "unbounded_state" for end in branch["ends"])
         for branch in curves.summary["branches"]]
    )[curves.stored["branch"]]
    values = np.stack([curves.values(name, "min"), curves.values(name, "max")])
    values = np.where(np.isfinite(values), values, np.median(values[np.isfinite(values)]))
    usual = np.quantile(np.abs(values), 0.25) * 10 + 1
    side = curves.summary["box"].get(name, (-usual, usual))
    shown = np.where(endless, np.clip(values, *side), values)
    margin = 0.09 * np.ptp(shown) or 0.05 * np.abs(shown).max() or 1
    return shown.min() - margin, shown.max() + margin


def diagram(panel: Axes, curves: Curves, name: str) -> None:
    set_range(panel, curves, "x", curves.parameters[0])
    by_range = curves.is_flow or "peaks" not in curves.datasets[name]
    curves.diagram(panel, name, ["min", "max"] if by_range else ["peaks"], COLOURS)
    panel.set(ylabel=name, ylim=limits(curves, name))
    if by_range and "cycles" in curves.key:
        curves.key["cycles, least and greatest"] = curves.key.pop("cycles")
    curves.mark(panel, curves.parameters[0], name, on_loci=False)


def eigenvalues(panel: Axes, curves: Curves, kind: str, part: str) -> None:
    """Along each branch of one `kind`: their "real" or "imaginary" parts, or their "modulus"."""
    values = curves.stored["eigenvalue_real"] + 1j * curves.stored["eigenvalue_imaginary"]
    heights: Array = {"real": values.real, "imaginary": values.imag, "modulus": np.abs(values)}[
        part
    ]
    across = curves.values(curves.parameters[0])
    branches = [branch for branch in curves.branches if branch.kind == kind]
    for k, branch in enumerate(branches):
        colour = style.SERIES[k % len(style.SERIES)]
        for in_pair, width in ((False, 0.9), (True, 2)):
            chosen = np.where((values.imag != 0) == in_pair, heights, np.nan)[branch.points]
            # Sorted by growth, so that a column jumps only where two values meet.
            panel.plot(across[branch.points], chosen, color=colour, linewidth=width)
        number = curves.branches.index(branch)
        absent = curves.summary["branches"][number].get("absent")
        without = f", without {listed(absent)}" if absent else ""
        if k < len(style.SERIES):
            curves.key[f"{kind} {number}{without}"] = Line2D([], [], color=colour)
    curves.key["a complex pair"] = Line2D([], [], color="0.4", linewidth=2.4)
    critical = 1 if part == "modulus" else 0
    panel.axhline(critical, color="0.6", linewidth=0.5, zorder=0)
    shown = np.concatenate([heights[branch.points].ravel() for branch in branches]) - critical
    reach = 3 * np.nanmedian(np.abs(shown)) if np.isfinite(shown).any() else 0
    if part != "imaginary" and 0 < 3 * reach < np.nanmax(np.abs(shown), initial=0):
        panel.set_ylim(np.clip([np.nanmin(shown) - 0.05 * reach, reach], -reach, reach) + critical)
        curves.picture.remark("Eigenvalues far from the border of stability are off the axis.")
    set_range(panel, curves, "x", curves.parameters[0])
    names = {"real": "real parts", "imaginary": "imaginary parts", "modulus": "moduli"}
    panel.set_ylabel(f"{'multipliers' if critical else 'eigenvalues'}:\n{names[part]}")


def plane(panel: Axes, curves: Curves) -> None:
    across, up = curves.parameters
    set_range(panel, curves, "x", across)
    set_range(panel, curves, "y", up)
    curves.plane(panel, across, up)
    curves.mark(panel, across, up, on_loci=True)


def compose(picture: Picture) -> None:
    curves = Curves(picture.stored, picture)
    if not curves.branches:
        raise InputError("no branch is stored yet; continue with 'trophic resume'")
    has_loci = any(branch.is_locus for branch in curves.branches)
    if len(curves.parameters) == 2:
        picture.add(
            "curves", partial(plane, curves=curves), (6.4, 4.8), row="plane", default=has_loci
        )
        if not has_loci:
            picture.remark("No curve of bifurcations was found in these ranges.")
    known = [name for name in curves.datasets if name not in curves.parameters]
    known.sort(key=lambda name: name not in picture.stored.variables)
    moving = [name for name in known if np.ptp(np.nan_to_num(curves.values(name, "max"))) > 0]
    names = picture.choose(known, moving, None if has_loci else MOST_PANELS)
    if moving and not picture.options.variables and not has_loci:
        if constant := [name for name in known if name not in moving]:
            picture.remark(f"Constant, and not drawn: {listed(constant)}.")
    for name in names:
        picture.add("diagram", partial(diagram, curves=curves, name=name),
                    (WIDTH, 1.6 + 1.6 / len(names)), default=not has_loci)
    kinds = {branch.kind for branch in curves.branches}
    for name, kind, part in [
        ("eigenvalues", "equilibria", "real" if curves.is_flow else "modulus"),
        ("frequencies", "equilibria", "imaginary"),
        ("multipliers", "cycles", "modulus"),
    ]:
        if kind in kinds:
            paint = partial(eigenvalues, curves=curves, kind=kind, part=part)
            picture.add(name, paint, (WIDTH, 2.6), default=False)
