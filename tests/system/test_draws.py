"""The draws of maps, events and lattices: their laws, their independence, and their bad inputs."""

import numpy as np
import pytest
from scipy import stats

from driver import assert_same_bits, run, trophic, write

LAWS = {
    "rnorm(3, 0.5)": stats.norm(3, 0.5),
    "runif(-1, 4)": stats.uniform(-1, 5),
    **{f"rpois({mean})": stats.poisson(mean) for mean in (0.03, 1, 9.5, 31, 700, 1e9)},
    **{f"rbinom({n}, {p})": stats.binom(n, p)
       for n, p in [(1, 0.3), (12, 0.5), (90, 0.97), (400, 0.2), (10**9, 2e-9), (10**9, 0.6)]},
    **{f"rnbinom({mean}, {k})": stats.nbinom(k, k / (k + mean))
       for mean, k in [(0.4, 2), (20, 0.3), (5000, 40)]},
}
MAP = "[model]\nkind = map\n"


def lattice(equations, more="", size=300, generations=1):
    lines = "\n".join(f"{name} = {formula}" for name, formula in equations.items())
    starts = "\n".join(f"{name} = 0" for name in equations)
    return (f"{MAP}[equations]\n{lines}\n[initial]\n{starts}\n[run]\nanalysis = lattice\n"
            f"duration = {generations}\n[lattice]\nrows = {size}\ncolumns = {size}\n"
            f"stages = react\nsnapshot_every = 1\n{more}")


def test_each_sampler_has_scipys_law():
    """The arguments vary with the state, so that no sampler is spared a branch."""
    found = run(lattice({f"v{k}": draw.replace("(", f"(v{k} + ") for k, draw in enumerate(LAWS)}))
    for k, (draw, law) in enumerate(LAWS.items()):
        sample = found[f"v{k}"][-1].ravel()
        tails = [1e-4, 1e-3, 1e-2]
        edges = np.unique(law.ppf([*tails, *np.linspace(0.05, 0.95, 19), *(1 - np.array(tails))]))
        expected = np.diff([0, *law.cdf(edges), 1]) * sample.size
        counts = np.bincount(np.searchsorted(edges, sample), minlength=expected.size)
        assert not counts[expected == 0].any(), draw
        possible = expected > 0
        assert stats.chisquare(counts[possible], expected[possible]).pvalue > 1e-4, draw


def assert_uncorrelated(a, b):
    for power in (1, 2):
        correlation = np.corrcoef(a.ravel() ** power, b.ravel() ** power)[0, 1]
        assert abs(correlation) < 4 / np.sqrt(a.size)


def test_sites_steps_and_calls_are_independent():
    draws = {"a": "rnorm(0, 1)", "b": "rnorm(0, 1)", "c": "z", "d": "2*z"}
    found = run(lattice(draws, "[define]\nz = rnorm(0, 1)", generations=2))
    a = found["a"][1]
    for other in (np.roll(a, 1, 0), np.roll(a, 1, 1), found["a"][2], found["b"][1], found["c"][1]):
        assert_uncorrelated(a, other)
    assert (found["d"] == 2 * found["c"]).all()


def test_points_replicates_and_seeds_are_independent():
    source = MAP + ("[parameters]\nm = 0\n[equations]\nx = rnorm(0*m, 1)\n[initial]\nx = 0\n"
                    "[run]\nanalysis = ensemble\nduration = 4\n[grid]\nm = linspace(0, 1, 20)\n"
                    "[ensemble]\nreplicates = 500\npaths = 500\n")
    paths = run(source)["x_path"][:, 1:]
    for axis in range(3):
        assert_uncorrelated(paths, np.roll(paths, 1, axis))
    reseeded = run(source, "--run.seed=1")["x_path"][:, 1:]
    assert_uncorrelated(paths, reseeded)
    assert_uncorrelated(paths[1:], reseeded[:-1])


def test_a_branching_process_dies_out_as_its_generating_function_says():
    found = run(MAP + """
[equations]
n = rpois(1.2*n)
g = rnbinom(1.5*g, max(g, 1))
[initial]
n = 2
g = 1
[run]
analysis = ensemble
duration = 25
[ensemble]
replicates = 50000
""")
    poisson = geometric = 0
    for step in range(1, 26):
        poisson, geometric = np.exp(1.2 * (poisson - 1)), 1 / (1 + 1.5 * (1 - geometric))
        for name, exact in [("n", poisson**2), ("g", geometric)]:
            assert abs(found[f"{name}_extinct"][step] - exact) < 4 * np.sqrt(0.25 / 50000)
    assert (found["n_ever_extinct"] == found["n_extinct"]).all()


@pytest.mark.parametrize("boundary", ["periodic", "absorbing"])
def test_a_noisy_lattice_has_the_same_bits_on_any_ranks(boundary):
    """The halo reacts too, before it moves."""
    source = write(f"""
        [equations]
        u' = u*(1 + row/20 - u)
        [noise]
        u = 0.3*sqrt(u)
        [events]
        cull = every(1): u = u*runif(0.8, 1)
        [initial]
        u = rpois(1)
        [run]
        analysis = lattice
        duration = 8
        [lattice]
        rows = 21
        columns = 37
        boundary = {boundary}
        stages = react(0.25), diffuse(u, 0.4), react(0.25), diffuse(u, 0.4)
    """)
    assert_same_bits(run(source), run(source, ranks=3))


def test_noise_and_diffusion_reach_the_exact_variance():
    """Each Fourier mode is an autoregression. The step is found by halving."""
    found = run("""
        [equations]
        u' = -u
        [noise]
        u = 2
        [initial]
        u = 0
        [run]
        analysis = lattice
        duration = 20
        [lattice]
        columns = 100000
        boundary = periodic
        stages = react(0.5), diffuse(u, 0.5)
    """)
    gain = (0.5 + 0.5 * np.cos(np.linspace(0, 2 * np.pi, 1000, endpoint=False))) ** 2
    exact = np.mean(gain * 2 * (1 - np.exp(-1)) / (1 - gain * np.exp(-1)))
    assert found["u"][-1].var() == pytest.approx(exact, rel=4 * np.sqrt(2 * 3 / 100000))


def test_a_draw_that_is_made_once_gets_a_note():
    notes = trophic("check", write(lattice({"u": "u + normal(0, 1)"}, size=4))).stdout
    assert "input.ini:4" in notes and "only once" in notes and "rnorm" in notes


def model(equation, more="", kind="map", analysis="ensemble"):
    return (f"[model]\nkind = {kind}\n[equations]\nx = {equation}\n[initial]\nx = 3\n"
            f"[run]\nanalysis = {analysis}\nduration = 40\n{more}\n")


@pytest.mark.parametrize("source, line, words", [
    (model("rpois(-1)"), 4, "rpois is given a negative mean"),
    (model("rbinom(x, 1.5)"), 4, "outside [0, 1]"),
    (model("rnorm(x, -2)"), 4, "negative"),
    (model("rpois(x)", kind="flow"), 4, "a flow has no steps to draw at"),
    (model("-x", "[noise]\ny = 1", "flow"), 11, "'y'"),
    (model("x", "[noise]\nx = 1"), 11, "[noise] is for flows"),
    (model("white_noise(1)^2", kind="flow"), 4, "not linear in white noise"),
    (model("-x", "[noise]\nx = 1\n[solver]\nmethod = stiff", "flow"), 13,
     "stiff cannot take noise"),
    (model("rpois(x)", "[trajectory]\nsection = x - 1", analysis="trajectory"), 11, "a section"),
    (model("rpois(x)", "[sweep]\npeaks = 3", analysis="sweep"), 11, "no regular peaks"),
    (model("rnorm(x, 1)", analysis="persistence"), 4, "does not vanish when x is absent"),
])
def test_bad_input_is_named(source, line, words):
    message = trophic("check", write(source), status=2).stderr
    assert f"input.ini:{line}:" in message and words in message


@pytest.mark.parametrize("analysis, ranks", [("ensemble", 2), ("sweep", 1), ("trajectory", 1)])
def test_a_bad_draw_on_the_way_names_its_point_replicate_and_time(analysis, ranks):
    more = "[parameters]\nend = 1\n[grid]\nend = list(100, 6.5)"
    source = write(model("rpois(end - t)", more, analysis=analysis))
    message = trophic("run", source, "-o", "r.h5", status=2, ranks=ranks).stderr
    assert "input.ini:4: at end = 6.5, replicate 0, t = 7: rpois is given a negative mean" \
        in message


def test_a_bad_draw_on_a_lattice_names_its_site():
    source = write(lattice({"u": "rbinom(4, (row + column + t) / 9.5)"}, size=5, generations=9))
    message = trophic("run", source, "-o", "r.h5", status=None, ranks=2).stderr
    assert "generation 3, row 4, column 4" in message and "outside [0, 1]" in message
