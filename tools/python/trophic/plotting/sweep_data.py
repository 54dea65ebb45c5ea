"""A sweep's datasets as they are drawn."""

import numpy as np

from trophic.plotting import style
from trophic.plotting.picture import Picture, listed
from trophic.plotting.planes import PENDING, Kinds
from trophic.plotting.stored import Array

REGIMES = [
    ("pending", PENDING),
    ("fixed point", style.BLUE),
    ("periodic", style.SKY),
    ("quasiperiodic", style.GREEN),
    ("chaotic", style.VERMILION),
    ("divergent", style.BLACK),
    ("undecided", style.GREY),
]
PERIODIC, DIVERGENT = 2, 5
SWINGS = [("none", style.PALE), ("small", style.SKY), ("large", style.VERMILION),
          ("mixed", style.PURPLE)]


def name_survivors(names: list[str], alive: list[bool]) -> str:
    """By those that live or those that do not, whichever is shorter."""
    living = [name for name, lives in zip(names, alive) if lives]
    if len(living) in (0, len(names)):
        return "all" if living else "none"
    if len(living) <= 3:
        return ", ".join(living)
    dead = [name for name in names if name not in living]
    return f"all but {listed(dead)}" if len(dead) <= 3 else f"{len(living)} of {len(names)}"


def commonest(labels: Array, order: Array, most: int) -> tuple[Array, list[str]]:
    """Codes for the commonest `labels` that occur, by `order`. The rest have the next code."""
    distinct, first, inverse, counts = np.unique(labels, True, True, True)
    named = np.argsort(-counts, kind="stable")[:most]
    named = named[np.argsort(order.ravel()[first[named]], kind="stable")]
    codes = np.full(distinct.size, named.size)
    codes[named] = np.arange(named.size)
    return codes[inverse].reshape(labels.shape), [str(label) for label in distinct[named]]


class Sweep:
    """Every array has a first axis over the ways, and is blank where a point is pending."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self.stored = stored = picture.stored
        self.axes = stored.axes
        self.observed: str = stored.summary["observe"]
        self.is_flow: bool = stored.summary["kind"] == "flow"
        self.strobe: bool = stored.summary["strobe"]
        direction: str = stored.summary.get("direction", "")
        ways = ["up", "down"] if direction == "both" else [direction]
        self.ways = [f"{stored.summary['follow']} going {way}" if way else "" for way in ways]
        self.shape = tuple(axis.values.size for axis in self.axes)
        self.pending = stored.marked("pending", (len(ways), *self.shape))
        self.quantities = stored.variables + list(stored.notes["outputs"])

    def __contains__(self, dataset: str) -> bool:
        return dataset in self.stored.file

    def __getitem__(self, dataset: str) -> Array:
        values = self.stored[dataset]
        if len(self.ways) == 1:
            values = values[np.newaxis]
        values[self.pending] = np.nan if values.dtype.kind == "f" else 0
        return values

    def measure(self, name: str, which: str) -> Array:
        """The "min", "max" or "mean" of a variable or output."""
        own = name in self.stored.variables
        return self[f"{name}_{which}" if own else self.stored.notes["outputs"][name][which]]

    def periods(self) -> tuple[Array, Kinds, str]:
        """A code for each cycle's length, and what that counts."""
        unit = f"maxima of {self.observed}" if self.is_flow else "steps"
        period = self["period"]
        if "forcing_cycles" in self and self["forcing_cycles"].any():
            period, unit = self["forcing_cycles"], "forcing periods"
        cycles = period > 0
        codes = np.zeros(period.shape, int)
        found, names = commonest(period[cycles], period[cycles], len(style.MUTED))
        codes[cycles] = found + 1
        return codes, [("none", style.PALE), *zip(names, style.MUTED), ("other", style.BLACK)], unit

    def survivors(self) -> tuple[Array, Kinds]:
        """A code for each set of variables that do not die out."""
        names = self.stored.variables
        alive = np.stack([self[f"{name}_survives"] > 0 for name in names], -1)
        packed = np.packbits(alive, axis=-1)
        words = packed.view(f"V{packed.shape[-1]}").ravel()
        _, first, inverse = np.unique(words, return_index=True, return_inverse=True)
        sets = alive.reshape(-1, len(names))[first]
        labels = [name_survivors(names, list(members)) for members in sets]
        distinct, same = np.unique(labels, return_inverse=True)
        known = np.isfinite(self.measure(names[0], "mean"))
        which = inverse.reshape(known.shape)[known]
        found, numbers = commonest(same[which], -sets.sum(axis=1)[which], len(style.MUTED))
        kinds = [(distinct[int(number)], colour) for number, colour in zip(numbers, style.MUTED)]
        codes = np.where(self.pending, 0, 1)
        codes[known] = found + 2
        return codes, [
            ("pending", PENDING),
            ("unknown", style.GREY),
            *kinds,
            ("other", style.BLACK),
        ]

    def remark_if_uniform(self, codes: Array, kinds: Kinds) -> bool:
        """Whether the same variables survive everywhere, which is then said in place of a panel."""
        found = np.unique(codes[codes >= 2]) if self.stored.has_species else np.empty(0, int)
        if found.size == 1 and not self.picture.options.panels:
            self.picture.remark(
                f"The survivors are the same at every point ({kinds[found[0]][0]})."
            )
        return bool(found.size <= 1)

    def differing(self) -> Array:
        """Where the way up and the way down are on different attractors."""
        return self.stored.marked("differing", self.shape)
