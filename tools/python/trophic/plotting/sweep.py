"""The picture of a sweep, chosen by the number of its axes."""

from trophic.plotting import design, sweep_line, sweep_many, sweep_noisy, sweep_plane, sweep_point
from trophic.plotting.picture import Picture
from trophic.plotting.sweep_data import REGIMES, Sweep


def compose(picture: Picture) -> None:
    if "lag" in picture.stored.summary:
        return sweep_noisy.compose(picture)
    sweep = Sweep(picture)
    if picture.stored.design:
        outputs_first = sweep.quantities[len(picture.stored.variables):] + picture.stored.variables
        names = picture.choose(sweep.quantities, outputs_first, design.MOST_RESPONSES)
        means = {f"mean of {name}": sweep.measure(name, "mean")[0] for name in names}
        design.compose(picture, means, sweep["regime"][0], REGIMES)
    else:
        by_axes = [sweep_point.compose, sweep_line.compose, sweep_plane.compose, sweep_plane.slices]
        by_axes[min(len(sweep.axes), 3)](sweep)
        sweep_many.compose(sweep)
