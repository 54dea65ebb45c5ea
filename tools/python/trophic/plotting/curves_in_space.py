"""Drawing a long curve so that it can be seen: the view, the weight of its line, and its turns."""

from typing import Any

import numpy as np

from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array

CELLS = 70
MOST_TURNS = 24


def in_unit_box(curves: list[Array]) -> list[Array]:
    """Each curve has a row for each dimension."""
    points = np.concatenate(curves, axis=1)
    points = points[:, np.isfinite(points).all(axis=0)]
    if not points.size:
        return []
    low, width = points.min(axis=1, keepdims=True), np.ptp(points, axis=1, keepdims=True)
    return [(curve - low) / np.where(width > 0, width, 1) for curve in curves]


def lengths(curve: Array) -> Array:
    return np.asarray(np.nan_to_num(np.linalg.norm(np.diff(curve), axis=0)))


def evenly_along(curve: Array, count: int) -> Array:
    curve = curve[:, np.isfinite(curve).all(axis=0)]
    if not curve.size:
        return curve
    along = np.append(0, np.cumsum(lengths(curve)))
    return np.array([np.interp(np.linspace(0, along[-1], count), along, row) for row in curve])


def best_view(curves: list[Array]) -> tuple[float, float]:
    """The elevation and azimuth from which the curves cover most of the page."""
    parts = [evenly_along(curve, 30_000 // len(curves) + 2) for curve in in_unit_box(curves)]
    points = np.concatenate([np.empty((3, 0)), *parts], axis=1)

    def cover(view: tuple[int, int]) -> float:
        up, round_ = np.radians(view)
        right = [-np.sin(round_), np.cos(round_), 0]
        above = [-np.sin(up) * np.cos(round_), -np.sin(up) * np.sin(round_), np.cos(up)]
        page = np.array([right, above]) @ points
        cells = np.floor(CELLS * page).astype(int)
        # The area that they enclose counts too, since a thin loop covers as much from any side.
        area = np.sqrt(abs(np.linalg.det(np.cov(page)))) if points.size else 0
        return float(np.unique(cells[0] * 10 * CELLS + cells[1]).size * (0.02 + area))

    views = [
        (up, side + turn) for up in (20, 32) for side in (-90, 0, 90, -180) for turn in (30, 60)
    ]
    return max(views, key=cover)


def set_view(panel: Any, picture: Picture, curves: list[Array]) -> None:
    elevation, azimuth = picture.option("view") or best_view(curves)
    panel.view_init(elev=elevation, azim=azimuth)
    panel.set_box_aspect((1, 1, 0.9), zoom=0.86)
    panel.locator_params(nbins=4)
    panel.tick_params(pad=0)
    panel.tick_params("z", pad=4)
    panel.zaxis.labelpad = 8


def line_width(curves: list[Array]) -> float:
    """Thinner as there is more to draw. A cycle that is retraced counts only once."""
    scaled = in_unit_box(curves)
    if not scaled:
        return 1
    length = sum(lengths(curve).sum() for curve in scaled)
    points = np.concatenate([evenly_along(c, 40_000 // len(scaled) + 2) for c in scaled], axis=1)
    cells = np.unique(np.floor(2 * CELLS * points), axis=1).shape[1]
    return float(np.clip(8 / np.sqrt(min(length, cells / CELLS) + 1) / 3.2, 0.15, 0.9))


def thin_turns(curve: Array, picture: Picture, fewest: int = 2 * MOST_TURNS) -> Array:
    """Keeps one in every so many turns, if nearly all of more than `fewest` lie close together.

    A turn goes from one maximum of the first coordinate to the next.
    """
    rising = np.diff(curve[0]) > 0
    ends = np.flatnonzero(rising[:-1] & ~rising[1:]) + 1
    if ends.size <= fewest:
        return curve
    (scaled,) = in_unit_box([curve])
    # A ripple on a plateau is no turn.
    swings = np.diff(np.append(0, np.cumsum(lengths(scaled)))[ends]) > 0.2
    crowded = np.flatnonzero(swings & (lengths(scaled[:, ends]) < 0.03))
    if crowded.size <= max(fewest, 0.8 * np.count_nonzero(swings)):
        return curve
    stride = crowded.size // MOST_TURNS + 1
    thinned = curve.copy()
    for k in np.delete(crowded, np.s_[::stride]):
        thinned[:, ends[k] + 1:ends[k + 1]] = np.nan
    picture.remark(f"Where the orbit's turns crowd, one in {stride} is drawn.")
    return thinned
