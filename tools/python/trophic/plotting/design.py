"""The rows of a design, which lie on no grid, as scatters."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from trophic.plotting import planes, style
from trophic.plotting.picture import Picture, listed
from trophic.plotting.stored import Array, Axis

MOST_COLUMNS = 8
MOST_RESPONSES = 4


def spans_decades(values: Array) -> bool:
    return bool(values.min() > 0 and np.median(values) < 0.15 * values.max())


def compose(
    picture: Picture, responses: dict[str, Array], codes: Array, kinds: planes.Kinds
) -> None:
    """Each response against each column, and the first two columns against each other."""
    columns = picture.stored.design

    def scatter(panel: Axes, across: Axis, up: Array, name: str) -> None:
        for code in np.unique(codes):
            label, colour = kinds[code]
            among = codes == code
            (line,) = panel.plot(across.values[among], up[among], color=colour,
                                 **style.dots(codes.size // 4))
            picture.key[label] = planes.key(kinds, np.array(code))[0]
            line.set_zorder(3 - among.mean())
        panel.set(xlabel=across.label, ylabel=name)
        panel.set_xscale("log" if spans_decades(across.values) else "linear")

    if len(columns) > MOST_COLUMNS:
        left_out = [column.name for column in columns[MOST_COLUMNS:]]
        picture.remark(f"Not drawn: the columns {listed(left_out)}.")
    for name, values in responses.items():
        for column in columns[:MOST_COLUMNS]:
            paint = partial(scatter, across=column, up=values, name=name)
            picture.add("responses", paint, (3, 2.4), row=name)
    for other in columns[1:MOST_COLUMNS] or [Axis("", "sample", np.arange(codes.size))]:
        paint = partial(scatter, across=columns[0], up=other.values, name=other.label)
        picture.add("samples", paint, (3.6, 3.4), row="samples", default=not responses)
