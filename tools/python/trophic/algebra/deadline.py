"""Runs a part of the work in a process of its own, so that it can be stopped at any moment."""

import math
import multiprocessing
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection
from typing import Any, NamedTuple


class Finding(NamedTuple):
    """A member of the report, or with a `key` one entry of a list. The latest of each stands."""

    member: str
    value: Any
    key: int | str | None = None


def note(text: str) -> Finding:
    return Finding("notes", text, text)


class Stopped(Exception):
    """The work did not finish. The text says why."""


def _serve(work: Callable[[], Iterable[Finding]], seconds: float, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.alarm(min(math.ceil(seconds) + 2, 10**9))  # In case the parent is killed first.
    try:
        for finding in work():
            pipe.send(finding)
        pipe.send(None)
    except (RecursionError, MemoryError):
        pipe.send("the formulas grew too large")
    except Exception as error:  # SymPy has no one kind of error for what it cannot do.
        pipe.send(f"the algebra failed ({type(error).__name__})")


def within(seconds: float, work: Callable[[], Iterable[Finding]]) -> Iterator[Finding]:
    """What the work finds in this time. Raises `Stopped` if there might have been more."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(work, seconds, writer))
    end = time.monotonic() + seconds
    child.start()
    writer.close()
    try:
        while (left := end - time.monotonic()) > 0:
            if reader.poll(min(left, 3600)):
                message = reader.recv()
                if message is None:
                    return
                if isinstance(message, str):
                    raise Stopped(message)
                yield message
        raise Stopped(f"it reached the time limit of {seconds:g} s, which --wall-time raises")
    except EOFError:
        raise Stopped("its process was ended, perhaps for lack of memory") from None
    finally:
        child.kill()
        child.join()
        reader.close()
