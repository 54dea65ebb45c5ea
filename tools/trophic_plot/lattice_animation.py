"""A lattice's snapshots as the frames of a GIF."""

from collections.abc import Callable
from math import ceil
from pathlib import Path

from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes

from trophic_plot import figure
from trophic_plot.lattice_fields import Field, read_fields, spread
from trophic_plot.result import Result

MOST_FRAMES = 200


def draw(result: Result, path: Path) -> None:
    fields = read_fields(result)
    if not fields:
        raise figure.CannotDraw("no snapshot is stored yet")
    frames = spread(len(fields[0].generations), MOST_FRAMES)
    across = min(len(fields), 4)
    down = ceil(len(fields) / across)
    width = 11 / across if across > 2 else 5
    height = 0.8 + 0.7 * width * (0.6 if fields[0].is_line else min(fields[0].aspect, 1.5))
    picture = figure.new_figure(width * across, height * down + 0.2)
    panels = [
        animate(picture.add_subplot(down, across, i + 1), field, frames)
        for i, field in enumerate(fields)
    ]
    pending = " (the rest is pending)" if result.summary["status"] == "partial" else ""
    movie = PillowWriter(fps=8)
    movie.setup(picture, path, dpi=90)
    for n in frames:
        for turn_to in panels:
            turn_to(n)
        picture.suptitle(f"generation {fields[0].generations[n]}{pending}")
        movie.grab_frame()
        # Laid out once, so that the panels stand still.
        picture.set_layout_engine("none")
    movie.finish()


def animate(axes: Axes, field: Field, frames: list[int]) -> Callable[[int], object]:
    """Sets up one panel, and returns what turns it to a snapshot."""
    scale = field.scale(frames)
    axes.set_title(field.name)
    if field.is_line:
        (curve,) = axes.plot(field.sites, field[0].ravel())
        margin = 0.05 * (scale.vmax - scale.vmin)
        axes.set(xlabel=field.direction, ylim=(scale.vmin - margin, scale.vmax + margin))
        return lambda n: curve.set_ydata(field[n].ravel())
    image = field.show(axes, 0, scale)
    axes.figure.colorbar(image, ax=axes, shrink=0.85)
    return lambda n: image.set_data(field[n])
