"""Basins of attraction against closed forms and published shares."""

import csv
import io
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from matplotlib.image import imread
from pytest import approx

from driver import INPUTS, assert_same_bits, datasets, run, summary, trophic, write
from faults import Launch, flip_value, wait_for

DIVERGENT, UNDECIDED = -1, -2
SLICE = {"y": "linspace(0.05, 0.5, 20)", "z": "linspace(0.02, 0.3, 20)"}


def basins(model, duration, *flags, ranks=1, status=0, **axes):
    """Gives the labels and the summary. The model is a shipped one, or a text."""
    source = write(model) if "\n" in model else INPUTS / "models" / f"{model}.ini"
    flags += tuple(f"--grid.{name}={values}" for name, values in axes.items())
    done = trophic(
        "run", source, "-o", "result.h5", "--force", "--run.analysis=basins",
        f"--run.duration={duration}", *flags, ranks=ranks, status=status,
    )
    return datasets()["attractor"], summary() | {"said": done.stdout + done.stderr}


def reached(labels, found, variable):
    """A variable's mean on the attractor of each start."""
    return np.array([a["mean"][variable] for a in found["attractors"]] + [np.nan] * 2)[labels]


@pytest.mark.parametrize(
    "d, h, period, share", [(0.17, 2.25873, 4, 0.71), (0.0296184, 3.03025, 6, 0.11)]
)
def test_two_predator_chaos_and_its_share(d, h, period, share):
    labels, found = basins(
        "two-predator", 3000, f"--parameters.d={d}", f"--parameters.h={h}", **SLICE
    )
    by_regime = {attractor["regime"]: attractor for attractor in found["attractors"]}
    assert len(found["attractors"]) == 2 and labels.min() == 0
    assert by_regime["periodic"]["period"] == period
    assert by_regime["chaotic"]["fraction"] == approx(share, abs=0.015)
    assert found["attractors"][0]["fraction"] == (labels == 0).mean() > 0.5


@pytest.mark.parametrize("h, periods", [(2.57155, [5]), (2.58, [5, 2])])
def test_one_cycle_reached_at_any_phase_and_after_any_transient_is_one_attractor(h, periods):
    labels, found = basins(
        "two-predator", 3000, "--parameters.d=0.112839", f"--parameters.h={h}", **SLICE
    )
    assert [a["period"] for a in found["attractors"]] == periods and labels.min() == 0


def test_food_chain_chaos_beside_a_cycle():
    _, found = basins(
        "food-chain", 30000, "--parameters.b1=2.55",
        x="linspace(0.1, 1, 20)", z="linspace(7, 12, 20)",
    )
    tops = {a["regime"]: a["maximum"]["x"] for a in found["attractors"]}
    assert tops == approx({"chaotic": 0.93, "periodic": 0.88}, abs=0.005)


def test_competitors_split_the_plane_at_the_diagonal_which_leads_to_a_saddle():
    labels, found = basins("competition", 300, x1="linspace(0, 1, 41)", x2="linspace(0, 1, 41)")
    first, second = np.indices(labels.shape)
    assert ((labels == UNDECIDED) == (first == second)).all()
    assert ((reached(labels, found, "x1") > 0.5) == (first > second)).all()
    assert found["undecided_because"]["saddle"] == approx(1 / 41) and "saddle" in found["said"]


def test_two_basins_with_a_smooth_boundary():
    labels, found = basins("two-basins", 200, x="linspace(-4, 4, 160)", y="linspace(-4, 4, 160)")
    states = [a["state"] for a in found["attractors"]]
    assert states == [approx({"x": -2, "y": -2}), approx({"x": 0, "y": 1})]
    assert found["uncertainty_exponent"] == approx(1, abs=0.1)
    assert found["boundary_entropy"] < np.log(2) and (labels == DIVERGENT).any()


def test_an_attractor_outside_the_window_of_starts():
    _, found = basins("two-basins", 200, x="linspace(-3.001, -3, 9)", y="linspace(3, 3.001, 9)")
    assert [(a["state"], a["fraction"]) for a in found["attractors"]] == [
        (approx({"x": -2, "y": -2}), 1)
    ]


def test_newtons_map_start_by_start():
    labels, found = basins("newton", 500, x="linspace(-2, 2, 400)", y="linspace(-2, 2, 400)")
    z = np.linspace(-2, 2, 400)[:, None] + 1j * np.linspace(-2, 2, 400)
    for _ in range(200):
        z -= (z**3 - 1) / (3 * z**2)
    assert len(found["attractors"]) == 3
    assert reached(labels, found, "y") == approx(z.imag, abs=1e-9)
    # The Julia set's dimension is 1.43.
    assert found["uncertainty_exponent"] == approx(2 - 1.43, abs=0.05)
    boxes = labels.reshape(80, 5, 80, 5).swapaxes(1, 2).reshape(-1, 25)
    shares = np.stack([(boxes == label).mean(axis=1) for label in range(3)])
    entropies = -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=0)
    assert found["basin_entropy"] == approx(entropies.mean())
    assert found["boundary_entropy"] == approx(entropies[entropies > 0].mean())
    trophic("plot", "result.h5")
    assert imread("result.png").std() > 0.03


def test_cycles_that_differ_only_in_their_sense_of_rotation():
    labels, found = basins(
        """
        [equations]
        x = x*(1 - x^2 - y^2) - w*y
        y = y*(1 - x^2 - y^2) + w*x
        w = w - w^3
        [initial]
        y = 0
        """, 200, x="linspace(0.1, 2, 10)", w="linspace(-2, 2, 10)",
    )
    assert len(found["attractors"]) == 2
    assert reached(labels, found, "w") == approx(np.tile(np.repeat([-1, 1], 5), (10, 1)))


def test_two_chaotic_attractors_and_two_tori():
    """The cubic map keeps the sign of x while a < 2.598; the circle maps keep that of u."""
    labels, found = basins(
        "[model]\nkind = map\n[equations]\nx = 2.5*x - x^3\n", 3000, x="linspace(-1.5, 1.5, 200)"
    )
    assert [a["regime"] for a in found["attractors"]] == ["chaotic"] * 2
    assert list(np.sign(reached(labels, found, "x"))) == [-1] * 100 + [1] * 100
    labels, found = basins(
        """
        [model]
        kind = map
        [define]
        pull = 1.5 - 0.5*(x^2 + y^2)^0.5
        [equations]
        x = pull*(x*cos(1) - y*sin(1))
        y = pull*(x*sin(1) + y*cos(1))
        u = tanh(2*u)
        [initial]
        y = 0
        """, 5000, x="linspace(0.1, 1.5, 8)", u="linspace(-1, 1, 8)",
    )
    assert [a["regime"] for a in found["attractors"]] == ["quasiperiodic"] * 2
    assert (np.sign(reached(labels, found, "u")) == np.repeat([-1, 1], 4)).all()


def test_a_forced_model():
    labels, found = basins(
        """
        [model]
        forcing_period = 2*pi
        [define]
        u = x - 5*sin(t)
        [equations]
        x = u - u^3 + 5*cos(t)
        """, 500, x="linspace(-2, 2, 30)",
    )
    assert reached(labels, found, "x") == approx(np.repeat([-1, 1], 15), rel=1e-5)


def test_forced_chaos_that_is_slow_beside_its_forcing_is_one_attractor():
    _, found = basins(
        "lorenz", 200, "--model.forcing_period=0.1",
        "--equations.x=sigma*(y - x) + 0.01*sin(20*pi*t)",
        x="linspace(1, 15, 5)", z="linspace(0, 20, 5)",
    )
    assert [(a["regime"], a["fraction"]) for a in found["attractors"]] == [("chaotic", 1)]


def test_attractors_far_smaller_than_the_window_of_starts():
    labels, found = basins("[equations]\nx = tanh(5*x) - x\n", 200, x="linspace(-1e7, 1e7, 40)")
    assert list(np.sign(reached(labels, found, "x"))) == [-1] * 20 + [1] * 20


def test_the_search_along_a_parameter_goes_on_where_it_was_stopped():
    text = """
        [model]
        file = MODELS/lorenz.ini
        [run]
        analysis = basins
        duration = 100
        checkpoint_every = 0.05
        [grid]
        rho = linspace(28, 40, 40)
        x = list(1, 2)
        """
    whole = run(text, output="whole.h5")

    def has_attractors():
        with h5py.File("result.h5") as file:
            return "attractors" in file

    with Launch("run", "input.ini", "-o", "result.h5") as launch:
        wait_for(lambda: Path("result.h5").exists() and has_attractors())
        launch.send_signal(signal.SIGUSR1)
        launch.finish()
    trophic("resume", "result.h5", ranks=3)
    assert_same_bits(whole, datasets())
    assert summary() == summary("whole.h5")


def test_a_chaotic_transient_is_no_attractor():
    """Below rho = 24.06 the Lorenz system's chaos always ends, though often only after long."""
    _, found = basins(
        "lorenz", 200, "--parameters.rho=23", x="linspace(-15, 15, 16)", z="linspace(0, 40, 16)"
    )
    assert [a["regime"] for a in found["attractors"]] == ["fixed_point"] * 2
    assert found["undecided_because"]["transient"] > 0.2


def test_a_rare_species_above_its_threshold_is_not_taken_for_lost():
    labels, found = basins(
        "[equations]\nx = x*(1 - x)*(x - 1e-7)/(x + 1e-7)\n", 300, x="logspace(1.1e-9, 1.1, 91)"
    )
    assert (reached(labels, found, "x") == (datasets()["x"] > 1e-7)).all()


def test_shares_along_a_parameter():
    """The attractors are -1 and 1, while the threshold a between them is."""
    text = "[equations]\nx = (1 - x^2)*(x - a)\n[parameters]\na = 0\n"
    axes = {"x": "linspace(-0.99, 0.99, 100)", "a": "linspace(-0.8, 0.4, 7)"}
    alone, found = basins(text, 500, **axes)
    a = np.linspace(-0.8, 0.4, 7)
    assert [one["state"]["x"] for one in found["attractors"]] == approx([1, -1])
    assert found["attractors"][0]["shares"] == approx((1 - a) / 2)
    assert found["attractors"][1]["shares"] == approx((1 + a) / 2)
    trophic("plot", "result.h5")
    assert (basins(text, 500, ranks=3, **axes)[0] == alone).all()


def test_a_tiny_basin_is_found_in_a_later_round_on_any_ranks():
    text = """
        [equations]
        x = -sin(x)
        [run]
        analysis = basins
        duration = 100
        [grid]
        x = linspace(-3.1, 3.15, 1000)
        """
    alone = run(text)
    assert (alone["attractor"] == (alone["x"] > np.pi)).all() and alone["attractor"].sum() == 2
    for ranks in (2, 4):
        assert_same_bits(alone, run(text, ranks=ranks))
    for dataset, place in [("attractor", (999,)), ("checkpoint/verdicts", (998, 0))]:
        flip_value(dataset, place)
        assert summary()["status"] == "partial"
        assert "checksum" in trophic("resume", "result.h5").stderr
        assert_same_bits(alone, datasets())


def test_other_programs_read_it():
    labels, found = basins("competition", 300, x1="list(0.2, 0.7)", x2="list(0.1, 0.5, 0.9)")
    with xarray.open_dataset("result.h5") as data:
        assert data.attractor.dims == ("x1", "x2")
    rows = list(csv.DictReader(io.StringIO(trophic("export", "result.h5").stdout)))
    assert [int(row["attractor"]) for row in rows] == list(labels.ravel())
    with h5py.File("result.h5") as file:
        for attractor in found["attractors"]:
            first = attractor["samples"][0]["first"]
            assert list(file["attractors/sample"][first]) == list(attractor["state"].values())
    assert "on one core" in trophic("check", INPUTS / "basins" / "competition.ini").stdout


def test_too_many_attractors_are_named_and_the_work_is_kept():
    labels, found = basins(
        "[equations]\nx = -sin(x)\n", 100, "--basins.most_attractors=5", status=2,
        x="linspace(0.1, 60, 200)",
    )
    assert "more attractors than the limit of 5" in found["said"]
    assert set(labels) == {UNDECIDED, 0, 1, 2, 3, 4} and found["status"] == "complete"
    labels, found = basins(
        "lotka-volterra", 100, status=2, x="linspace(0.1, 2, 12)", y="linspace(0.1, 2, 12)"
    )
    assert "conservative system" in found["said"] and (labels == UNDECIDED).all()


@pytest.mark.parametrize(
    "flags, cause",
    [
        (["--grid.r=list(1, 2)"], "basins need an axis over a variable"),
        (["--grid.x=list(1)", "--grid.r=list(1)", "--grid.K=list(1)"], "one axis over a parameter"),
        (["--grid.x=list(1)", "--equations.x=sin(t) - x"], "forcing_period"),
    ],
)
def test_bad_input(flags, cause):
    words = ["run", INPUTS / "models" / "verhulst.ini", "--run.analysis=basins", "--run.duration=9"]
    assert cause in trophic(*words, *flags, status=2).stderr
