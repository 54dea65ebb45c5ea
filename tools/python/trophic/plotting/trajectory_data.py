"""A trajectory's samples, read so that a long one needs little memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from trophic.plotting import many, style
from trophic.plotting.picture import Picture
from trophic.plotting.stored import Array, Stored

MOST_SAMPLES = 200_000
MOST_ORBITS = 200
BINS = 4000


@dataclass(frozen=True)
class Track:
    """The stored samples of one orbit, twin or flow."""

    stored: Stored
    label: str
    colour: str
    datasets: dict[str, str]  # of each variable and output
    count: int
    point: tuple[int, ...] = ()  # its place in the grid
    role: str = "orbit"

    def read(self, dataset: str, samples: slice, *column: int) -> Array:
        return self.stored.read(dataset, *self.point, samples, *column)

    def tail(self, name: str) -> Array:
        """The last samples, in full."""
        return self.read(self.datasets[name], slice(max(self.count - MOST_SAMPLES, 0), self.count))

    def series(self, dataset: str, *column: int) -> tuple[Array, Array]:
        """Times and values. If they are too many, the least and greatest of each short stretch."""
        times = self.stored.file["time"]
        if self.count <= MOST_SAMPLES:
            return times[:self.count], self.read(dataset, slice(self.count), *column)
        width = -(-self.count // BINS)
        bounds = []
        for first in range(0, self.count, width):
            stretch = self.read(dataset, slice(first, min(first + width, self.count)), *column)
            bounds += [np.fmin.reduce(stretch), np.fmax.reduce(stretch)]
        return np.repeat(times[:self.count:width], 2), np.array(bounds)


def tracks_of_one_orbit(stored: Stored, names: list[str]) -> Iterator[Track]:
    summary = stored.summary
    for role, colour in (("orbit", style.BLUE), ("twin", style.ORANGE), ("flow", style.VERMILION)):
        if role == "orbit" or role in summary:
            label = "Euler map" if role == "orbit" and "flow" in summary else role
            datasets = dict(zip(names, stored.notes["datasets"][role]))
            count = min(summary.get(role, summary)["stored"], summary["stored"])
            yield Track(stored, label, colour, datasets, count, role=role)


def tracks_of_grid(picture: Picture, names: list[str]) -> Iterator[Track]:
    stored = picture.stored
    shape = tuple(axis.values.size for axis in stored.axes)
    points = np.flatnonzero(~stored.marked("pending", shape))
    if points.size > MOST_ORBITS:
        picture.remark(f"{MOST_ORBITS} of the {points.size} orbits are drawn.")
        points = points[np.linspace(0, points.size - 1, MOST_ORBITS).round().astype(int)]
    datasets = dict(zip(names, stored.notes["datasets"]["orbit"]))
    axes, first = stored.design or stored.axes, (stored.design or stored.axes)[0].values
    for k, point in enumerate(points):
        place = tuple(int(i) for i in np.unravel_index(point, shape))
        values = [axis.values[place[0 if stored.design else j]] for j, axis in enumerate(axes)]
        label = ", ".join(f"{axis.label} = {value:.6g}" for axis, value in zip(axes, values))
        if points.size <= len(style.SERIES):
            colour = style.SERIES[k]
        else:
            rank = np.count_nonzero(first < values[0]) / max(first.size - 1, 1)
            colour = to_hex(colormaps["viridis"](0.92 * rank))
            label = f"{axes[0].label} = {values[0]:.4g}"
        yield Track(stored, label, colour, datasets, stored.summary["samples"], place)


class Trajectory:
    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.stored = stored = picture.stored
        self.summary = stored.summary
        self.is_flow: bool = stored.summary["kind"] == "flow"
        self.is_family = "axes" in stored.summary
        # An output that has a variable's name gives way to it.
        known = stored.variables + [n + "_" * (n in stored.variables) for n in stored.outputs]
        self.names = picture.choose(known)
        self.arrays = many.arrays_among(self.names)
        self.names = [name for name in self.names if name.partition("[")[0] not in self.arrays]
        self.tracks = list(
            tracks_of_grid(picture, known) if self.is_family else tracks_of_one_orbit(stored, known)
        )
        self.orbits = [track for track in self.tracks if track.role == "orbit"]
        self.extents = {name: self.extent(name) for name in self.names}
        for name in [name for name in known[len(stored.variables):] if name in self.names]:
            if not picture.options.variables and np.ptp(self.extents[name]) == 0:
                picture.remark(f"The output {name} stays at {self.extents.pop(name)[0]:.7g}.")
                self.names.remove(name)

    def extent(self, name: str) -> tuple[float, float]:
        values = np.concatenate([[], *(o.series(o.datasets[name])[1] for o in self.orbits)])
        finite = values[np.isfinite(values)]
        return (float(finite.min()), float(finite.max())) if finite.size else (0, 0)

    def moves(self, name: str) -> bool:
        low, high = self.extents[name]
        return high - low > 1e-6 * max(abs(low), abs(high))

    def rare(self) -> list[str]:
        """Those that stay positive, but fall too far for a linear axis to show."""
        return [name for name, (low, high) in self.extents.items() if 0 < low < 1e-9 * high]

    def crossings(self, name: str) -> Array:
        count = self.summary.get("section", {}).get("crossings", 0)
        if count == 0 or name not in self.stored.variables:
            return np.empty(0)
        dataset = self.stored.notes["datasets"]["section"][self.stored.variables.index(name)]
        return self.stored.read(dataset, slice(max(count - MOST_SAMPLES, 0), count))

    def varying_on_section(self) -> list[str]:
        """The variables, with the one that is the same at every crossing last."""
        def is_held(name: str) -> bool:
            size = np.nanmax(np.abs(self.orbits[0].tail(name)), initial=0) or 1
            return bool(np.ptp(self.crossings(name)) < 1e-9 * size)

        return sorted(self.stored.variables, key=is_held)

    def enter_in_key(self, track: Track, artist: Any) -> None:
        """Of many orbits, only a few stand for the scale of colours."""
        labels = list(dict.fromkeys(other.label for other in self.tracks))
        if len(labels) > len(style.SERIES):
            labels.sort(key=lambda label: float(label.split()[-1]))
            labels = [labels[round(k)] for k in np.linspace(0, len(labels) - 1, 5)]
        if len(self.tracks) > 1 and track.label in labels:
            self.picture.key[track.label] = artist
            for label in labels:
                if label in self.picture.key:
                    self.picture.key[label] = self.picture.key.pop(label)
