"""The panels of a trajectory's large arrays."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import many
from trophic.plotting.stored import ELEMENT, Array
from trophic.plotting.trajectory_data import Trajectory
from trophic.plotting.trajectory_time import WIDTH, finish

MOST_VALUES = 4_000_000
MOST_LINES = 300


def samples_of(trajectory: Trajectory, names: list[str]) -> tuple[Array, Array]:
    """The first orbit's times, and a row of the elements for each."""
    track, stored = trajectory.orbits[0], trajectory.stored
    stack = ELEMENT.sub(r"\1\3", track.datasets[names[0]])
    shape = stored.file[stack].shape[len(track.point) + 1:]
    step = max(-(-track.count * int(np.prod(shape)) // MOST_VALUES), 1)
    if step > 1:
        trajectory.picture.remark(f"One sample in {step} is drawn.")
    if trajectory.is_family:
        trajectory.picture.remark(f"The arrays are drawn for {track.label} only.")
    samples = slice(0, track.count, step)
    first = np.array(stored.file[stack].attrs["first_index"].split(","), int)
    places = np.array([ELEMENT.sub(r"\2", name).split(",") for name in names], int) - first
    return stored.file["time"][samples], track.read(stack, samples)[(slice(None), *places.T)]


def draw(panel: Axes, trajectory: Trajectory, array: str, form: str) -> None:
    picture, names = trajectory.picture, trajectory.arrays[array]
    times, values = samples_of(trajectory, names)
    if form == "ranks":
        return many.rank_abundance(panel, picture, values[-1], f"{array} at t = {times[-1]:g}")
    if form == "time":
        many.lines(panel, picture, times, values, array)
    else:
        many.heat_map(panel, picture, times, values, names, array)
    finish(panel, trajectory, panel.get_ylabel())


def drawn_arrays(trajectory: Trajectory) -> dict[str, list[str]]:
    return trajectory.arrays if trajectory.orbits and trajectory.orbits[0].count else {}


def compose(trajectory: Trajectory) -> None:
    add = trajectory.picture.add
    for array, names in drawn_arrays(trajectory).items():
        paint = partial(draw, trajectory=trajectory, array=array)
        add("time", partial(paint, form="time"), (WIDTH, 2.2), default=len(names) <= MOST_LINES)
        add("heat", partial(paint, form="heat"), (WIDTH, 2.4))


def compose_ranks(trajectory: Trajectory) -> None:
    stored = trajectory.stored
    for array, names in drawn_arrays(trajectory).items():
        paint = partial(draw, trajectory=trajectory, array=array, form="ranks")
        is_density = stored.has_species and names[0] in stored.variables
        trajectory.picture.add("ranks", paint, (3.6, 2.4), row="ranks", default=is_density)
