"""Every stage, edge and neighbourhood, against plain loops over the definitions."""

import itertools
import math

import h5py
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from driver import assert_same_bits, run

EDGES = ["reflecting", "absorbing", "periodic"]


class Loops:
    """Each site sends its density where the manual says."""

    def __init__(self, shape, boundary, neighbourhood):
        self.shape, self.boundary = shape, boundary
        self.neighbours = [
            (dy, dx)
            for dy, dx in self.offsets(1)
            if (dy or dx) and (neighbourhood == "moore" or not (dy and dx))
        ]

    def offsets(self, reach):
        along = range(-reach, reach + 1)
        return itertools.product(*(along if side > 1 else [0] for side in self.shape))

    def site(self, source, offset):
        """Where a step ends, or None outside."""
        target = np.add(source, offset)
        if self.boundary == "periodic":
            return tuple(target % self.shape)
        return tuple(target) if (target >= 0).all() and (target < self.shape).all() else None

    def send(self, result, source, offset, amount):
        target = self.site(source, offset)
        if target or self.boundary == "reflecting":
            result[target or source] += amount

    def diffuse(self, u, mu):
        mu = np.broadcast_to(mu, u.shape)
        result = (1 - mu) * u
        for source in np.ndindex(self.shape):
            for offset in self.neighbours:
                self.send(result, source, offset, mu[source] * u[source] / len(self.neighbours))
        return result

    def taxis(self, u, cue):
        result = np.zeros(self.shape)
        offsets = self.neighbours + [(0, 0)]
        for source in np.ndindex(self.shape):
            cues = [cue[s] if s else 0 for s in (self.site(source, d) for d in offsets)]
            for offset, there in zip(offsets, cues):
                share = there / sum(cues) if sum(cues) > 0 else 1 / len(offsets)
                self.send(result, source, offset, u[source] * share)
        return result

    def land(self, i, side):
        if self.boundary == "periodic":
            return i % side
        while self.boundary == "reflecting" and not 0 <= i < side:
            i = -1 - i if i < 0 else 2 * side - 1 - i
        return i

    def disperse(self, u, kernel, radius):
        result = np.zeros(self.shape)
        rows, columns = self.shape
        disc = [d for d in self.offsets(int(radius)) if math.hypot(*d) <= radius]
        for row, column in np.ndindex(self.shape):
            weights = [kernel(math.hypot(dy, dx), dx, dy, (row, column)) for dy, dx in disc]
            scale = u[row, column] / math.fsum(weights)
            for (dy, dx), weight in zip(disc, weights):
                i, j = self.land(row + dy, rows), self.land(column + dx, columns)
                if 0 <= i < rows and 0 <= j < columns:
                    result[i, j] += scale * weight
        return result


def moves(loops, start):
    """For each variable, its stages and what they should make of it."""
    cue, sparse, faint = start["cue"], start["sparse"], start["faint"]

    def disperse(kernel, radius):
        return lambda u: loops.disperse(u, kernel, radius)

    def in_turn(u):
        for _ in range(7):
            u = loops.taxis(loops.diffuse(loops.taxis(u, u), 0.5), cue)
        return u

    return {
        "diffuse(U, 0.3)": lambda u: loops.diffuse(u, 0.3),
        "diffuse(U, cue)": lambda u: loops.diffuse(u, cue),
        "diffuse(U, min(column / 800, 1))": lambda u: loops.diffuse(
            u, np.minimum(np.arange(u.shape[1]) / 800, 1)
        ),
        "taxis(U, cue)": lambda u: loops.taxis(u, cue),
        "taxis(U, sparse)": lambda u: loops.taxis(u, sparse),
        "diffuse(U, 0), taxis(U, sparse)": lambda u: loops.taxis(u, sparse),
        "taxis(U, faint)": lambda u: loops.taxis(u, faint),
        "taxis(U, cue^2 + row)": lambda u: loops.taxis(u, cue**2 + np.indices(u.shape)[0]),
        "aggregate(U)": lambda u: loops.taxis(u, u),
        "disperse(U, exp(-distance), 2.5)": disperse(lambda d, *_: math.exp(-d), 2.5),
        "disperse(U, exp(-distance^2 / 8), 4)": disperse(lambda d, *_: math.exp(-d * d / 8), 4),
        "disperse(U, exp(dx / 2 - dy / 3), 3)": disperse(
            lambda d, dx, dy, _: math.exp(dx / 2 - dy / 3), 3
        ),
        "disperse(U, 1 / (1 + (dx - 3)^2 + (dy + 1)^2), 12)": disperse(
            lambda d, dx, dy, _: 1 / (1 + (dx - 3) ** 2 + (dy + 1) ** 2), 12
        ),
        "disperse(U, exp(cue * (dx + dy) - distance), 6)": disperse(
            lambda d, dx, dy, site: math.exp(cue[site] * (dx + dy) - d), 6
        ),
        "repeat(7, aggregate(U), diffuse(U, 0.5), taxis(U, cue))": in_turn,
    }


STAGES = list(moves(None, dict(cue=0, sparse=0, faint=0)))

# With these alone, a row of over 1024 sites is computed in strips.
LOCAL_STAGES = [stage for stage in STAGES if "disperse" not in stage]


def all_stages(shape, boundary, neighbourhood, stages=STAGES):
    """An input with a variable for each stage."""
    starts = {
        "cue": "uniform(0, 1)",
        "sparse": "uniform(0, 1) * (uniform(0, 1) < 0.1)",
        "faint": "uniform(1, 2) * 1e-307",
    }
    starts |= {f"u{i}": "uniform(1, 500) * (uniform(0, 1) < 0.8)" for i in range(len(stages))}
    return "\n".join(
        ["[model]", "kind = map", "[equations]"]
        + [f"{name} = {name}" for name in starts]
        + ["[initial]"]
        + [f"{name} = {start}" for name, start in starts.items()]
        + ["[run]", "analysis = lattice", "duration = 1", "[lattice]"]
        + [f"rows = {shape[0]}", f"columns = {shape[1]}", f"boundary = {boundary}"]
        + [f"neighbourhood = {neighbourhood}"]
        + ["stages = " + ", ".join(s.replace("U", f"u{i}") for i, s in enumerate(stages))]
    )


@pytest.mark.parametrize("boundary", EDGES)
@pytest.mark.parametrize(
    "shape, neighbourhood",
    [((5, 19), "von-neumann"), ((14, 3), "moore"), ((1, 37), "moore"), ((9, 1), "von-neumann")],
)
def test_stages_match_plain_loops(shape, neighbourhood, boundary):
    result = run(all_stages(shape, boundary, neighbourhood))
    start = {name: result[name][0] for name in ("cue", "sparse", "faint")}
    for i, (stage, move) in enumerate(moves(Loops(shape, boundary, neighbourhood), start).items()):
        before, after = result[f"u{i}"]
        np.testing.assert_allclose(after, move(before), rtol=1e-12, atol=0, err_msg=stage)
        totals = result[f"u{i}_total"]
        assert totals == pytest.approx([before.sum(), after.sum()], rel=1e-14)
        assert result[f"u{i}_variance"][1] == pytest.approx(after.var(), rel=1e-12)
        assert result[f"u{i}_occupied"][1] == (after > 1e-6).mean()
        if boundary != "absorbing":
            assert totals[1] == pytest.approx(totals[0], rel=4e-15), stage


@pytest.mark.parametrize(
    "shape, boundary, neighbourhood, ranks",
    [
        ((23, 17), "reflecting", "von-neumann", [2, 3, 4]),
        ((3, 9), "periodic", "moore", [4]),
        ((31, 5), "absorbing", "moore", [3]),
        ((1, 777), "periodic", "moore", [3]),
        ((2, 530), "reflecting", "moore", [4]),
    ],
)
def test_ranks_do_not_change_a_bit(shape, boundary, neighbourhood, ranks):
    text = all_stages(shape, boundary, neighbourhood)
    alone = run(text, "--run.duration=3")
    for count in ranks:
        assert_same_bits(alone, run(text, "--run.duration=3", ranks=count))


@pytest.mark.parametrize("shape, boundary", [((1, 2100), "periodic"), ((3, 1030), "reflecting")])
def test_strips_match_plain_loops(shape, boundary):
    result = run(all_stages(shape, boundary, "von-neumann", LOCAL_STAGES))
    start = {name: result[name][0] for name in ("cue", "sparse", "faint")}
    move = moves(Loops(shape, boundary, "von-neumann"), start)
    for i, stage in enumerate(LOCAL_STAGES):
        before, after = result[f"u{i}"]
        np.testing.assert_allclose(after, move[stage](before), rtol=1e-12, atol=0, err_msg=stage)


@pytest.mark.parametrize("boundary", EDGES)
def test_strips_do_not_change_a_bit(boundary):
    """One rank has three strips, each of two has two, and each of four has one."""
    text = all_stages((7, 2500), boundary, "moore", LOCAL_STAGES)
    alone = run(text, "--run.duration=3")
    for count in [2, 4]:
        assert_same_bits(alone, run(text, "--run.duration=3", ranks=count))


POINT = """
    [model]
    kind = map
    [equations]
    u = u
    [initial]
    u = row == 4 and column == 5
    [run]
    analysis = lattice
    duration = 1
    [lattice]
    rows = 9
    columns = 40
    stages = react
"""


def test_diffusing_twice_gives_the_known_weights():
    mu = 0.3
    home, near = (1 - mu) ** 2 + mu**2 / 4, mu * (1 - mu) / 2
    corner, far = mu**2 / 8, mu**2 / 16
    expected = np.zeros((9, 40))
    expected[2:7, 3:8] = [
        [0, 0, far, 0, 0],
        [0, corner, near, corner, 0],
        [far, near, home, near, far],
        [0, corner, near, corner, 0],
        [0, 0, far, 0, 0],
    ]
    result = run(POINT, "--lattice.stages=repeat(2, diffuse(u, 0.3))")
    np.testing.assert_allclose(result["u"][1], expected, rtol=1e-15, atol=0)
    assert result["u_extent"].tolist() == [[4, 4, 5, 5], [2, 6, 3, 7]]


def test_a_flow_reacts_at_each_site_with_its_own_parameters_and_the_time():
    text = """
        [equations]
        x = x * (r + sin(t) - x - y)
        y = y * (x - 0.3)
        [parameters]
        r = 0.5 + column / 10
        [initial]
        x = uniform(0, 1) * (row > 0)
        y = uniform(0, 1) * (column > 0)
        [run]
        analysis = lattice
        duration = 2
        [solver]
        tolerance = 1e-11
        [lattice]
        rows = 3
        columns = 7
        stages = react(0.5), react(1)
    """
    result = run(text)
    for row, column in np.ndindex(3, 7):

        def rates(t, u):
            return [u[0] * (0.5 + column / 10 + math.sin(t) - u[0] - u[1]), u[1] * (u[0] - 0.3)]

        start, end = np.array([result["x"][:, row, column], result["y"][:, row, column]]).T
        expected = solve_ivp(rates, (0, 3), start, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
        np.testing.assert_allclose(end, expected, rtol=1e-9, atol=0)
    moving = "--lattice.stages=react(0.5), diffuse(x, 0.2), react(1)"
    assert_same_bits(run(text, moving), run(text, moving, ranks=3))


def test_brief_and_long_reactions_in_one_row_follow_the_logistic_curve():
    text = """
        [equations]
        x = r * x * (1 - x)
        y = r * (1 - y)
        [parameters]
        r = (2 * row - 3) * 10^(column / 10 - 3)
        [initial]
        x = if(row == 3, 10^(-307 + column), uniform(0, 1) * (uniform(0, 1) < 0.9))
        y = uniform(-1, 0.5)
        [run]
        analysis = lattice
        duration = 2
        [solver]
        tolerance = 1e-11
        [lattice]
        rows = 4
        columns = 37
        stages = react(0.25), react(0.125)
    """
    result = run(text)
    row, column = np.indices((4, 37))
    growth = np.exp(0.75 * (2 * row - 3) * 10 ** (column / 10 - 3))
    (x, x_end), (y, y_end) = result["x"], result["y"]
    np.testing.assert_allclose(x_end, x * growth / (1 + x * (growth - 1)), rtol=1e-9, atol=0)
    np.testing.assert_allclose(1 - y_end, (1 - y) / growth, rtol=1e-9, atol=1e-10)
    moving = ["--lattice.stages=react(0.01), diffuse(x, 0.2)", "--lattice.boundary=periodic"]
    assert_same_bits(run(text, *moving), run(text, *moving, ranks=3))


def test_rasters_come_from_tables_and_hdf5_and_a_map_sees_the_generation():
    first, second = np.random.default_rng(1).random((2, 9, 40))
    np.savetxt("first.csv", first, delimiter=",")
    with h5py.File("maps.h5", "w") as file:
        file["soil/second"] = second
    result = run(
        POINT,
        '--initial.u=raster("first.csv")',
        '--equations.u=u * raster("maps.h5:/soil/second") + t',
        "--run.duration=3",
        ranks=2,
    )
    assert (result["u"][0] == first).all()
    np.testing.assert_allclose(result["u"][1], (first * second**2 + 1) * second + 2, rtol=1e-14)
