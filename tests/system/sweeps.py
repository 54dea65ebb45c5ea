"""Sweeps of the shipped models."""

from driver import INPUTS, run

PENDING, FIXED_POINT, PERIODIC, QUASIPERIODIC, CHAOTIC, DIVERGENT, UNDECIDED = range(7)
UNKNOWN, STABLE, NEUTRAL, UNSTABLE = range(4)
NONE, SMALL, LARGE, MIXED = range(4)


def sweep(model, transient, duration, *flags, ranks=1, **axes):
    """Each keyword is an axis: a list of values, or the text of one."""
    for name, values in axes.items():
        text = values if isinstance(values, str) else f"list({', '.join(map(str, values))})"
        flags += (f"--grid.{name}={text}",)
    return run(
        INPUTS / "models" / f"{model}.ini",
        "--run.analysis=sweep",
        f"--run.transient={transient}",
        f"--run.duration={duration}",
        *flags,
        ranks=ranks,
    )
