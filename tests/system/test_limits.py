"""Past a limit an input is refused with its cause, within 1 GB. tools/bench times the refusals."""

import os
import subprocess
import sys

import pytest

from driver import ENVIRONMENT, ROOT, command, run

sys.path.insert(0, str(ROOT / "tools"))
from benchmarks.limits import CAP, OVERSIZED, save  # noqa: E402


@pytest.mark.parametrize("name", OVERSIZED)
def test_past_a_limit(name):
    words = [*CAP, *command("check", save(name))]
    done = subprocess.run(words, env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert OVERSIZED[name][0] in done.stderr and len(done.stderr) < 1000


def test_an_endless_file_is_refused():
    os.symlink("/dev/zero", "endless.ini")
    done = subprocess.run([*CAP, *command("check", "endless.ini")], capture_output=True, text=True)
    assert done.returncode == 2 and "limit of 16 MiB" in done.stderr


def test_parameters_may_rest_on_each_other_to_any_depth():
    chain = "".join(f"p{i + 1} = p{i} + 1\n" for i in range(30_000))
    result = run(
        "[model]\nkind = map\n[equations]\nx = p30000\n[initial]\nx = 0\n"
        f"[run]\nanalysis = sweep\nduration = 100\n[parameters]\np0 = 1\n{chain}"
    )
    assert result["x_max"] == 30_001
