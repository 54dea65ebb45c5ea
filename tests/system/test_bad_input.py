"""Bad input gives one message with its place, status 2, and leaves no file behind or changed."""

import os
from pathlib import Path

import pytest

from driver import trophic, write

GOOD = """\
[equations]
x = r*x*(1 - x/K)
[parameters]
r = 1
K = 2
[initial]
x = 0.1
[run]
analysis = sweep
duration = 100
[grid]
r = linspace(0.5, 1, 3)
"""


def refused(*words, ranks=1):
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    message = trophic(*words, ranks=ranks, status=2, timeout=60).stderr
    assert message.count("trophic: ") == 1
    assert before == {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    return message


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ("duration", "duraton", 10, "unknown key 'duraton' in [run]; did you mean 'duration'?"),
        ("[run]", "[rn]", 8, "did you mean 'run'?"),
        ("sweep", "swep", 9, "did you mean 'sweep'?"),
        ("x/K", "x/k", 2, "unknown name 'k'; did you mean 'K'?"),
        ("r*x*", "r*/x*", 2, "but found '/'\n    x = r*/x*(1 - x/K)\n          ^"),
        ("(1 - x", "((1 - x", 2, "never closed"),
        ("x = 0.1\n", "", 2, "'x' has no initial value"),
        ("K = 2", "K = L\nL = 2*K", 5, "circular definition: K -> L -> K"),
        ("K = 2", "K = 2\nK = 3", 6, "defined twice in [parameters], first on line 5"),
        ("K = 2", "K = 1/0", 5, "not a finite number"),
        (", 3)", ", 0)", 12, "the axis 'r' is empty"),
        ("linspace(0.5, 1, 3)", "list()", 12, "the axis 'r' is empty"),
        ("duration = 100", "duration = -1", 10, "duration"),
        ("duration = 100\n", "", 8, "needs the key 'duration'"),
        ("[grid]", "[solver]\nmethod = rk4\n[grid]", 12, "needs [solver] step"),
        ("[grid]", "[sweep]\nexponents = 2\n[grid]", 12, "has only 1 exponent"),
        ("[grid]", "[sweep]\nfollow = K\n[grid]", 12, "cannot follow 'K': it is not an axis"),
        ("[grid]", "[sweep]\nfollow = x\n[grid]\nx = list(1)", 12, "it is an initial value"),
        ("[grid]", "[sweep]\nfollow = K\n[grid]\nK = list(1, 3, 2)", 12, "must rise or fall"),
        ("[grid]", "[sweep]\ndirection = up\n[grid]", 12, "needs an axis to follow"),
        ("[equations]\nx = ", "[model]\nforcing_period = 1\n[equations]\nx = sin(t) + ", 2,
         "does not repeat"),
    ],
)
def test_a_fault_in_the_input(old, new, line, cause):
    message = refused("run", write(GOOD.replace(old, new)))
    assert f"input.ini:{line}: " in message and cause in message


@pytest.mark.parametrize("ranks", [1, 3])
def test_faults_on_any_ranks(ranks):
    assert "input.ini:2: " in refused("run", write(GOOD.replace("x/K", "x/")), ranks=ranks)
    good = write(GOOD)
    assert "did you mean 'seed'" in refused("run", good, "--run.sead=1", ranks=ranks)
    assert "cannot write" in refused("run", good, "-o", "missing/result.h5", ranks=ranks)
    Path("input.h5").write_text("precious")
    assert "'input.h5' exists" in refused("run", good, ranks=ranks)


def test_the_output_is_never_the_input_or_a_folder():
    good = write(GOOD)
    os.mkdir("folder")
    assert "input.ini" in refused("run", good, "-o", good, "--force")
    assert "it is a folder" in refused("run", good, "-o", "folder", "--force")


def test_faults_in_the_command():
    assert "did you mean 'run'" in refused("rnu")
    assert "absent.ini" in refused("run", "absent.ini")
    assert "--forse" in refused("run", write(GOOD), "--forse")
    assert "not an HDF5 file" in refused("show", "input.ini")
