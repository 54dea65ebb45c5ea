"""A picture as an analysis composes it: the panels that it has, and what the user asks of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from trophic.errors import InputError
from trophic.plotting.stored import Stored

Painter = Callable[[Any], None]
MOST_NAMED = 12


@dataclass(frozen=True)
class Options:
    """The keys of [plot], already checked by the program. What is not given is empty or None."""

    panels: list[str]
    variables: list[str]
    axes: str
    log: str
    xlim: list[float]
    ylim: list[float]
    xlabel: str | None
    ylabel: str | None
    title: str | None
    snapshots: list[float]
    view: list[float]
    size: list[float]
    dpi: float | None


@dataclass(frozen=True)
class Panel:
    """Panels of one `row` stand side by side. Those of none are stacked, and share their x axis."""

    name: str
    paint: Painter
    size: tuple[float, float]  # in inches, with its labels
    row: str = ""
    solid: bool = False  # whether it has three dimensions
    default: bool = True  # whether it is drawn unasked


def listed(names: Sequence[object]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(map(str, names[:MOST_NAMED])) + more


class Picture:
    def __init__(self, stored: Stored, options: Options) -> None:
        self.stored = stored
        self.options = options
        self.panels: list[Panel] = []
        # The legend at the foot: the artist of each name.
        self.key: dict[str, Any] = {}
        # Sentences for the foot, on what is left out and the like.
        self.remarks: list[str] = []
        # What is to be done once the ranges and the layout are final.
        self.last_touches: list[Callable[[], None]] = []
        self.used: set[str] = set()

    def add(self, name: str, paint: Painter, size: tuple[float, float], **how: Any) -> None:
        self.panels.append(Panel(name, paint, size, **how))

    def remark(self, sentence: str) -> None:
        if sentence not in self.remarks:
            self.remarks.append(sentence)

    def option(self, name: str) -> Any:
        """An option that only some pictures have a use for. The user is told if none asks."""
        self.used.add(name)
        return getattr(self.options, name)

    def choose(
        self, known: Sequence[str], default: Sequence[str] = (), most: int | None = None
    ) -> list[str]:
        """The variables that the user names, or else the first `most` of `default` or `known`."""
        named: list[str] = self.option("variables")
        for name in named:
            if name not in known:
                raise InputError(f"this result holds no '{name}' to draw; it has {listed(known)}")
        if named:
            return named
        candidates = list(default or known)
        if most is not None and len(candidates) > most:
            self.remark(f"Not drawn: {listed(candidates[most:])}; see --variables.")
        return candidates[:most]

    def chosen_panels(self) -> list[Panel]:
        names = self.options.panels
        if names == ["all"]:
            return self.panels
        for name in names:
            if name not in self.panel_names():
                raise InputError(
                    f"there is no panel '{name}'; there are {listed(self.panel_names())}"
                )
        asked = [
            panel for name in dict.fromkeys(names) for panel in self.panels if panel.name == name
        ]
        return asked or [panel for panel in self.panels if panel.default] or self.panels[:1]

    def panel_names(self) -> list[str]:
        return list(dict.fromkeys(panel.name for panel in self.panels))

    def leads(self, name: str) -> bool:
        """Whether this is the first panel, on which the options for axes act."""
        return self.chosen_panels()[0].name == name

    def drop_from_log(self, count: int, axis: str) -> None:
        if count:
            values = "value that is" if count == 1 else "values that are"
            self.remark(f"The logarithmic {axis} axis drops {count} {values} not positive.")
