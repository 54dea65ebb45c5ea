"""Every input of the five studies runs, scaled down, and a sample gives what the studies print."""

import importlib.util
import math
import re
import subprocess
from importlib.machinery import SourceFileLoader
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from driver import ENVIRONMENT, PROGRAM, ROOT, datasets, summary, trophic

TOOL = ROOT / "tools" / "study"
LOADER = SourceFileLoader("study", str(TOOL))
study = importlib.util.module_from_spec(importlib.util.spec_from_loader("study", LOADER))
LOADER.exec_module(study)

INDEXES = {name: study.read_index(name) for name in study.study_names()}
FIGURES = {f"{name}/{row.number}": row for name, index in INDEXES.items() for row in index}
RUNS = {row.run: key for key, row in reversed(FIGURES.items())}
FIRST_USES = {row.run.source: key for key, row in reversed(FIGURES.items())}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Gives the result behind a figure, on a very coarse grid. Each run is made only once."""
    folder = tmp_path_factory.mktemp("studies")

    def result(key):
        run = FIGURES[key].run
        path = folder / (RUNS[run].replace("/", "-") + ".h5")
        if not path.exists():
            flags = run.scaled_down(line_points=12, plane_side=3).flags
            assert trophic("run", run.source, "-o", path, *flags).stderr == ""
        return path

    return result


def redraw(*words, status=0, program=PROGRAM):
    environment = ENVIRONMENT | {"TROPHIC": program}
    done = subprocess.run([TOOL, *words], env=environment, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def special_points(path, kind, name):
    points = summary(path)["special_points"]
    return sorted(point["parameters"][name] for point in points if point["type"] == kind)


def last_totals(path):
    result = datasets(path)
    return [result[f"{name}_total"][-1] for name in "pha"]


@pytest.mark.parametrize("key", sorted(FIRST_USES.values()))
def test_it_runs_without_a_note_on_the_input(made, key):
    assert datasets(made(key))


@pytest.mark.parametrize("name", INDEXES)
def test_the_index_has_every_input_and_each_number_once(name):
    index = INDEXES[name]
    inputs = set((study.STUDIES / name).glob("*.ini"))
    assert {row.run.source for row in index} == inputs
    assert all(path.read_text().startswith("# ") for path in inputs)
    assert len({row.number for row in index}) == len(index)


@pytest.mark.parametrize(
    "name, counts",
    [
        ("meurer", {"": 24}),
        ("dornelles", {"1": 11, "2": 9, "3": 19, "4": 11, "5": 13, "C": 9, "D": 20, "E": 2}),
        ("franco", {"1": 4, "2": 17, "3": 42}),
        ("silveira", {"": 4}),
    ],
)
def test_every_figure_is_either_made_or_listed_in_the_manual(name, counts):
    page = (ROOT / "docs" / "studies.md").read_text()
    cells = re.findall(rf"^\| `{name}` \| figures? ([^|]*)\|", page, re.M)
    listed = set(re.findall(r"[\w.]+", " ".join(cells)))
    for chapter, count in counts.items():
        for number in (f"{chapter}.{n}".lstrip(".") for n in range(1, count + 1)):
            is_made = any(row.answers_to(number) for row in INDEXES[name])
            assert is_made != (number in listed), number


@pytest.mark.parametrize(
    "key, least, greatest",
    [("12", 1.825e-4, 0.7304), ("13", 0.2611, 0.3560), ("24b", 9.76e-4, 0.7093)],
)
def test_meurers_cycles(made, key, least, greatest):
    prey = datasets(made(f"meurer/{key}"))["x"]
    assert (prey.min(), prey.max()) == approx((least, greatest), rel=1e-3)


def test_meurers_chaos_stays_in_small_swings_and_the_cycle_beside_it_does_not(made):
    mixed, chaos, other = (datasets(made(f"meurer/{key}"))["x"] for key in ("14", "15", "24a"))
    assert (mixed.min(), mixed.max()) == approx((0.01871, 0.6586), rel=1e-3)
    assert 0.095 < chaos.min() < chaos.max() < 0.557
    assert 0.134 < other.min() < other.max() < 0.511


def test_dornelless_single_species_follow_their_closed_forms(made):
    found = datasets(made("dornelles/1.1"))
    assert found["x"] == approx(5 * np.exp(np.outer([0.5, 0, -1], found["time"])))
    found = datasets(made("dornelles/1.2"))
    starts = np.array([[7], [6], [4], [0.5]])
    assert found["x"] == approx(6 / (1 + (6 / starts - 1) * np.exp(-found["time"])))


def test_dornelless_tables_of_stability(made):
    lower = [(23 - math.sqrt(329)) / 4, (23 + math.sqrt(329)) / 4]
    assert special_points(made("dornelles/table-3.2"), "hopf", "b1") == approx(lower)
    assert special_points(made("dornelles/table-3.1"), "branch", "b1") == approx([11.5])
    chain = made("dornelles/table-3.4")
    assert special_points(chain, "hopf", "b1") == approx(sorted([*lower, 2.113, 11.113]), abs=1e-3)
    assert special_points(chain, "branch", "b1") == approx([11.444, 11.5], abs=1e-3)
    assert special_points(made("dornelles/table-D.6"), "fold", "m") == approx([-1 / 4])


@pytest.mark.parametrize(
    "key, name, roots",
    [("3.16", "q_squared", [2.241, 11.097]), ("3.17", "mismatch", [2.113, 11.113])],
)
def test_dornelless_curves_vanish_where_the_study_says(made, key, name, roots):
    found = datasets(made(f"dornelles/{key}"))
    (changes,) = np.nonzero(np.diff(found[name] > 0))
    ends = np.sort([found["b1"][changes], found["b1"][changes + 1]], axis=0)
    assert ((ends[0] - 1e-3 < roots) & (roots < ends[1] + 1e-3)).all() and len(changes) == 2


@pytest.mark.parametrize("key, b1, side", [("3.18", 2.113, 1), ("3.19", 11.113, -1)])
def test_the_speed_of_crossing_is_that_of_the_eigenvalues(made, key, b1, side):
    def eigenvalue(b):
        x = (8 * (b - 1) + math.sqrt(64 * (b - 1) ** 2 + 96 * b)) / (16 * b)
        z = 125 * x / (2 * (1 + b * x)) - 5
        eaten, gain, loss = 5 * x / (1 + b * x), 0.625 / (1 + b * x) ** 2, 0.064 * z
        rows = [[1 - 2 * x - gain, -eaten, 0], [gain, eaten - loss - 0.4, -0.01], [0, loss, 0]]
        return max(np.linalg.eigvals(rows), key=np.imag)

    found = datasets(made(f"dornelles/{key}"))
    expected = side * (eigenvalue(b1 + 1e-6) - eigenvalue(b1 - 1e-6)).real / 2e-6
    assert np.interp(eigenvalue(b1).imag, found["q"], found["speed"]) == approx(expected, rel=0.01)


def test_dornelless_annulus_leaks_at_its_outer_edge(made):
    region = summary(made("dornelles/section-C"))["region"]
    assert not region["trapping"]
    assert region["largest_outward_flux"] == approx(1.41 * (1 - 1.41**2 / 2))


def test_dornelless_delayed_exit(made):
    roots = sorted(root["state"]["y"] for root in summary(made("dornelles/4.9"))["equilibria"])
    assert roots == approx([0.0523201, 81 / 160], abs=1e-7)


@pytest.mark.parametrize("number", range(4, 14))
def test_each_case_of_three_scales_ends_as_its_caption_says(made, number):
    kind = {6: "cycle", 9: "cycle", 12: "cycle", 13: "bursting"}.get(number, "equilibrium")
    orbit = summary(made(f"dornelles/5.{number}"))["singular_orbit"]
    assert orbit["kind"] == kind
    if kind == "equilibrium":
        text = FIGURES[f"dornelles/5.{number}"].run.source.read_text()
        b2, d2 = (float(re.search(rf"^{name} = (.*)", text, re.M)[1]) for name in ("b2", "d2"))
        assert orbit["maximum"]["y"] == approx(b2 * d2 / (1 - d2), rel=1e-4)


def test_francos_shares_after_two_diffusions(made):
    field, mu = datasets(made("franco/1.4"))["h"][-1], 0.6
    shares = [(1 - mu) ** 2 + mu**2 / 4, mu * (1 - mu) / 2, mu**2 / 8, mu**2 / 16]
    assert [field[3, 3], field[3, 4], field[4, 4], field[3, 5]] == approx(shares)


@pytest.mark.parametrize("key, period", [("2.9", 33), ("2.11", 9), ("2.12", 11)])
def test_francos_periods(made, key, period):
    plants = datasets(made(f"franco/{key}"))["p"]
    assert next(n for n in range(1, 99) if abs(plants[-1] - plants[-1 - n]) < 1e-8) == period


def test_francos_totals(made):
    assert last_totals(made("franco/3.4")) == approx([1870, 1035, 320], rel=0.03)
    assert last_totals(made("franco/3.13")) == approx([2397, 8, 2], abs=0.5)
    assert last_totals(made("franco/3.25a")) == approx([1871, 1033, 325], rel=0.03)
    assert last_totals(made("franco/3.28b"))[0] == approx(2399, abs=1)


def test_francos_herbivores_dwindle_without_predators(made):
    herbivores = datasets(made("franco/3.19"))["h_total"]
    assert 0 < herbivores[-1] < 0.4 * herbivores[0]


@pytest.mark.parametrize("key, slope", [("a", -0.69558), ("b", -0.69366), ("c", -0.35766)])
def test_almeidas_twins_find_their_slope(made, key, slope):
    assert summary(made(f"almeida/1.3{key}"))["twin"]["exponent"] == approx(slope, abs=0.003)


def test_almeidas_exponents(made):
    # At larger r, a hundred steps magnify the rounding until it decides the digits.
    found = datasets(made("almeida/table-2.4"))["lyapunov"][0, :, -1, 0]
    assert found == approx([0.14757964, 0.14502990, 0.15155327, 0.15172298, 0.19078385], abs=1e-5)
    assert datasets(made("almeida/1.5"))["log_slope"][-1] == approx(-0.105360, abs=1e-6)


def test_almeidas_table_of_hares_and_lynxes():
    redraw("almeida", "table-3.5", "-o", "new/folder")
    table = np.genfromtxt("new/folder/table-3.5.csv", delimiter=",", names=True)
    assert table["time"].tolist() == list(range(1900, 1921))
    assert table["x"][[1, 5, 20]] == approx([43.84220612, 21.40359265, 22.75384694])
    assert table["y"][[1, 5, 20]] == approx([4.40040519, 49.51633666, 4.61465464])


def test_silveiras_map_keeps_to_the_flow_until_a_step_of_three_tenths(made):
    found = datasets(made("silveira/1"))
    assert found["x"] == approx(found["x_flow"], abs=0.02) and found["x"][-1] == approx(1, abs=1e-3)
    found = datasets(made("silveira/3"))
    assert ((found["regime"] == 1) == (found["step"] < 0.3)).all()


def test_the_command_says_what_it_scaled_down_and_shares_runs():
    printed = redraw("silveira", "1", "2", "3").stdout
    assert "--full" in printed and printed.count("scaled down to 500 points, from 1101") == 1
    names = {path.name for path in Path("silveira").iterdir()}
    assert names == {"1.h5", "1.png", "2.png", "3.h5", "3.png"}


def test_the_command_draws_in_full():
    assert "scaled down" not in redraw("almeida", "--full", "2.2b").stdout
    assert datasets("almeida/2.2b.h5")["r"].size == 1101


def test_the_command_makes_each_kind_of_file():
    redraw("dornelles", "table-3.5", "table-D.1a", "3.17", "D.11", "-o", ".")
    assert "0.1137" in Path("table-3.5a.txt").read_text() and Path("table-3.5b.txt").exists()
    assert "a/b" in Path("table-D.1a.txt").read_text().replace(" ", "")
    redraw("franco", "3.12", "-o", ".")
    assert all(Path(f"{number}.png").stat().st_size > 1e4 for number in ("3.17", "D.11", "3.12"))


def test_the_command_refuses_what_it_cannot_do():
    assert "franco" in redraw("frank", status=2).stderr
    assert "it has 1, 2, 3, 4" in redraw("silveira", "5", status=2).stderr
    assert "tools/setup" in redraw("silveira", status=2, program="./absent").stderr
    Path("taken").touch()
    assert "cannot make the folder" in redraw("silveira", "-o", "taken", status=2).stderr
    assert "not made: 1, 2" in redraw("silveira", "1", "2", status=1, program="false").stderr
