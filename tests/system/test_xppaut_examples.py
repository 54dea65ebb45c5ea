"""Each example of Debian's xppaut agrees with `xppaut -silent`, or is refused by name."""

import re
from pathlib import Path

import numpy as np
import pytest

from driver import run, trophic
from xppaut import assert_agree, with_lines, xppaut

EXAMPLES = Path("/usr/share/doc/xppaut/examples/ode")
PLAIN = """
    6x6 acoaster ai atcoaster bob borcol cable chemotax coaster2D cobweb2 del_log doubpend elaspen
    ev1 evelyn fhn fhn3d fieldnoy forcpend gberg geisel greg henhei hhred idoubpend ielaspen invpend
    itoy jcoaster jcoaster1 lamomeg lamprey lecar lin lo lor2 lorenz lorenz2 ml1 nnet nochaos pend
    pendx pp r3b rossler torus toy_ok transient triple tstheti tsthomi vdp vlsi waterwheel wave
    wcring wcstim wta
""".split()
MAPS = ["cobweb2", "del_log", "nochaos"]
# Those with events, and a time in which some have fired.
EVENTS = {"delta": 20, "duck": 150, "duckx": 150, "iaf": 10, "tyson": 200}
NOISY = ["fhn_noise", "julia", "kohox", "nthet", "osc"]
# What each is refused for, and a word of the line that the message must point to.
REFUSED = {
    ("delays", "delay"): "dde delay myret",
    ("Markov chains", "markov"): "kepler",
    ("networks", "special"): "amari amari2 amarig clustor gill_bruss junk junk2 nnet2",
    ("integral equations", "int"): "angela cuplamdif fr lamvolt tstvol2 voltex1 voltex2 vtst",
    ("algebraic equations", "0="): "dae dae_ex1 dae_ex2 dae_ex3",
    ("functions in C", "export"): "koho minode testdll tstdll",
    ("chemical solutions", "mksol"): "pHtools_ml pHtools_sillen pHtools_simple",
    ("'[' is never closed", r"\[j"): "tstar",
}
CAUSES = {name: cause for cause, names in REFUSED.items() for name in names.split()}

pytestmark = pytest.mark.skipif(
    not (EXAMPLES / "lecar.ode").exists(), reason="this system leaves out /usr/share/doc"
)


def test_no_example_is_left_out():
    listed = sorted([*PLAIN, *EVENTS, *NOISY, *CAUSES])
    assert listed == sorted(ode.stem for ode in EXAMPLES.glob("*.ode"))


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_model_agrees(name):
    original = EXAMPLES / f"{name}.ode"
    first = xppaut(with_lines(original, "@ total=1e-3,dt=1e-3,trans=0,bound=1e30"))
    # Many examples start at rest, where any reading would agree.
    moved = [
        f"init {variable}={1.01 * first.columns[variable][0] + 0.01 * (1 + i % 5):.9g}"
        for i, variable in enumerate(first.variables)
    ]
    span = "total=15,nout=1" if name in MAPS else "total=0.5,dt=1e-4,nout=250"
    model = with_lines(original, *moved, f"@ {span},trans=0,bound=1e30")
    ours = run(model, "--trajectory.exponents=0")
    theirs = xppaut(model if name in MAPS else with_lines(model, "@ meth=rungekutta"))
    stride = (len(ours["time"]) - 1) // (len(theirs.columns["time"]) - 1)
    assert_agree({key: values[::stride] for key, values in ours.items()}, theirs)
    assert name == "ai" or any(np.ptp(theirs.columns[key]) > 1e-4 for key in theirs.variables)


@pytest.mark.parametrize("name", EVENTS)
def test_a_model_with_events_agrees(name):
    span = f"total={EVENTS[name]},dt={EVENTS[name] / 4e5},nout=10000"
    model = with_lines(EXAMPLES / f"{name}.ode", f"@ {span},meth=rungekutta,bound=1e30")
    ours = run(model, "--trajectory.exponents=0")
    assert ours["global_1_time"].size > 0
    assert_agree(ours, xppaut(model))


@pytest.mark.parametrize("name", NOISY)
def test_a_noisy_model_agrees_in_its_spread(name):
    """The two programs draw different numbers."""
    model = with_lines(EXAMPLES / f"{name}.ode", "@ bound=1e30,maxstor=100000")
    ours, theirs = run(model, "--trajectory.exponents=0"), xppaut(model)
    ours = {key.lower(): values for key, values in ours.items()}
    spreads = [[np.std(own[key]) for key in theirs.variables] for own in (ours, theirs.columns)]
    assert np.mean(spreads[0]) == pytest.approx(np.mean(spreads[1]), rel=0.25)


@pytest.mark.parametrize("name", CAUSES)
def test_another_is_refused_by_name_and_line(name):
    cause, word = CAUSES[name]
    path = EXAMPLES / f"{name}.ode"
    message = trophic("check", path, status=2).stderr
    line = int(re.search(rf"{name}\.ode:(\d+): ", message)[1])
    assert cause in message.splitlines()[0]
    assert re.search(word, path.read_text().splitlines()[line - 1])
