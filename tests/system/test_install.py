"""The Debian package works by itself, wherever it is unpacked; `trophic new` starts a user off."""

import re
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest

import driver
from driver import ENVIRONMENT, INPUTS, ROOT, trophic

BUILD = Path(driver.PROGRAM).parent


def output_of(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("trophic_*.deb"))


@pytest.fixture(scope="module")
def prefix(package):
    output_of("dpkg-deb", "--extract", package, package.parent / "unpacked here")
    return package.parent / "unpacked here" / "usr"


@pytest.fixture
def installed(prefix, monkeypatch):
    monkeypatch.setattr(driver, "PROGRAM", str(prefix / "bin" / "trophic"))


def test_the_package_names_what_it_needs(package):
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    libraries = ["libllvm", "libhdf5-openmpi", "libpetsc", "libsleef", "libopenmpi", "libboost"]
    for name in [*libraries, "openmpi-bin", "python3-h5py", "python3-matplotlib"]:
        assert name in depends
    assert "-dev" not in depends


def test_nothing_in_the_package_leads_back_to_the_checkout(prefix):
    # PETSc's error macros keep the names of source files, which nothing opens.
    checkout = re.compile(re.escape(str(ROOT).encode()) + rb"/(?!src/)")
    for path in prefix.rglob("*"):
        assert not path.is_symlink(), path
        assert path.is_dir() or not checkout.search(path.read_bytes()), path


def test_the_main_job_runs_and_draws_in_an_empty_folder(installed):
    trophic("new", "two-predator")
    coarse = ["--grid.d=linspace(0, 0.15, 4)", "--grid.h=linspace(2.5, 3.5, 4)"]
    trophic("run", "two-predator.ini", *coarse, ranks=2)
    trophic("plot", "two-predator.h5")
    assert Path("two-predator.png").read_bytes().startswith(b"\x89PNG")
    with h5py.File("two-predator.h5") as file:
        assert file["regime"].shape == (4, 4) and file["regime"][()].min() > 0


def test_without_python_only_plot_fails(installed, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "PATH", "")
    monkeypatch.setitem(ENVIRONMENT, "TROPHIC_PYTHON", "python3")
    trophic("new", "lattices/habitat")
    for words in ["run habitat.ini", "show habitat.h5", "export habitat.h5"]:
        trophic(*words.split())
    assert "install python3-h5py" in trophic("plot", "habitat.h5", status=1).stderr


def test_the_man_page_has_every_command_and_flag(prefix):
    page = prefix / "share/man/man1/trophic.1"
    typeset = subprocess.run(
        ["groff", "-man", "-ww", "-Tascii", "-P-cbou", page], capture_output=True, text=True
    )
    assert typeset.stderr == ""
    verbs = re.findall(r"(?m)^  trophic (\w+)", trophic("help").stdout)
    assert "run" in verbs
    for verb in verbs:
        assert re.search(rf"(?m)^ +{verb} ", typeset.stdout)
        for flag in re.findall(r"--[a-z][a-z-]+", trophic(verb, "--help").stdout):
            assert flag in typeset.stdout


@pytest.mark.parametrize(
    "typed, offered",
    [
        ("re", ["resume"]),
        ("run a.ini --w", ["--wall-time"]),
        ("run a.ini --run.dur", ["--run.duration="]),
        ("run a", ["a b.ode", "a.ini"]),
        ("show a", ["a.h5"]),
        ("help sol", ["solver"]),
        ("new lattices/hab", ["lattices/habitat"]),
    ],
)
def test_bash_completes(prefix, typed, offered):
    for name in ["a b.ode", "a.ini", "a.h5"]:
        Path(name).touch()
    script = """
        source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2))
        _trophic "$2" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf '%s\\n' "${COMPREPLY[@]}"
    """
    files = [prefix / "share/bash-completion/completions/trophic", prefix / "bin/trophic"]
    printed = output_of("bash", "-c", script, "bash", *files, *typed.split())
    assert sorted(printed.splitlines()) == offered


def test_new_lists_every_input_with_its_purpose():
    listed = dict(line.split(maxsplit=1) for line in trophic("new").stdout.splitlines())
    shipped = [path.relative_to(INPUTS).with_suffix("") for path in INPUTS.rglob("*.ini")]
    assert sorted(listed) == sorted(map(str, shipped))


@pytest.mark.parametrize("name", ["lattices/habitat", "lattices/plant-frozen"])
def test_a_copy_is_the_same_input_wherever_it_is_moved(name):
    Path("first").mkdir()
    trophic("new", name, "-o", "first/copy.ini")
    shutil.move("first", "second")
    flags = ["--run.duration=3"]
    original = driver.run(INPUTS / f"{name}.ini", *flags)
    driver.assert_same_bits(original, driver.run(Path("second/copy.ini"), *flags))


def test_new_overwrites_nothing_unasked():
    Path("habitat.csv").write_text("precious")
    assert "'habitat.csv' exists" in trophic("new", "habitat", status=2).stderr
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]
    trophic("new", "habitat", "--force")
    assert "'habitat.ini' exists" in trophic("new", "habitat", status=2).stderr
    assert "did you mean 'habitat'" in trophic("new", "habitta", status=2).stderr
