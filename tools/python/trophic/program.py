"""Finds the program and calls it. No shell is involved."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from trophic.errors import InputError, RunError

BAD_INPUT = 2
PROGRESS = re.compile(r" *\d+%  \d+ of \d+ ")


def find() -> str:
    """The one that TROPHIC names, or that came with this package, or that is on the PATH."""
    if named := os.environ.get("TROPHIC"):
        return named
    # Links are not resolved, since a build has one to the source of this package.
    package = Path(os.path.abspath(__file__)).parent
    for place in (package / "../../trophic", package / "../../../../bin/trophic"):
        candidate = os.path.normpath(place)
        if os.path.isfile(candidate) and os.access(candidate, os.X_OK):
            return candidate
    if found := shutil.which("trophic"):
        return found
    raise RunError("the program trophic is not on the PATH; install it, or set TROPHIC to its path")


def launcher(ranks: int) -> list[str]:
    """TROPHIC_LAUNCHER may name another than mpirun, with its flags. It is given -n RANKS."""
    if not isinstance(ranks, int) or ranks < 1:
        raise InputError(f"ranks must be a whole number, 1 or more, not {ranks!r}")
    if ranks == 1:
        return []
    return [*shlex.split(os.environ.get("TROPHIC_LAUNCHER", "mpirun")), "-n", str(ranks)]


def environment() -> dict[str, str]:
    """Open MPI must be told that root may run it, as in a container, and ranks share cores."""
    allowances = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "TROPHIC_PROGRESS_EVERY": "0.5",
    }
    return allowances | dict(os.environ)


def relay(process: "subprocess.Popen[str]") -> list[str]:
    """Shows progress on one line as it comes, and returns the other lines of standard error."""
    assert process.stderr
    messages, shown = [], 0
    for line in process.stderr:
        if PROGRESS.match(line):
            print("\r" + line.rstrip().ljust(shown), end="", file=sys.stderr, flush=True)
            shown = len(line)
        elif line.startswith("trophic: note: "):
            print(line, end="", file=sys.stderr)
        else:
            messages.append(line)
    if shown:
        print("\r" + " " * shown + "\r", end="", file=sys.stderr, flush=True)
    return messages


def call(words: Sequence[str], ranks: int = 1) -> str:
    """Runs one command, and returns what it prints. An interrupt stops it at a checkpoint."""
    command = [*launcher(ranks), find(), *words]
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as printed:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE,
                env=environment(), encoding="utf-8", errors="replace", start_new_session=True,
            )
        except OSError as error:
            raise RunError(f"cannot start {command[0]}: {error.strerror}") from None
        with process:
            try:
                messages = relay(process)
            except BaseException:
                # mpirun passes this signal on at once, and gives the ranks time to finish.
                process.send_signal(signal.SIGUSR1)
                process.communicate()
                raise
        printed.seek(0)
        if process.returncode == 0:
            sys.stderr.write("".join(messages))
            return printed.read()
    # What follows a row of dashes is the launcher's own report.
    own = re.split(r"(?m)^-{20,}$", "".join(messages))[0].strip() or "".join(messages).strip()
    message = own.removeprefix("trophic: ") or f"trophic ended with status {process.returncode}"
    raise (InputError if process.returncode == BAD_INPUT else RunError)(message)
