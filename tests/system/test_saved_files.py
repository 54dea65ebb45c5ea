"""Files give the same result however they were saved, and names and paths stay text."""

import csv
import json
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from driver import ENVIRONMENT, PROGRAM, run, trophic, write

PLAIN = """\
[model]
kind = map
[equations]
u = taxa_é * u - 1e-3  # répétition
[parameters]
taxa_é = 1.95
[initial]
u = raster("São José/início.csv")
[run]
analysis = lattice
duration = 1
[lattice]
rows = 2
columns = 3
stages = react
"""
PASTED = (
    PLAIN.replace("1.95", '"1,95"').replace(" * ", "\u00a0×\t").replace("- 1e-3", "– 1D–3")
    .replace("#", ";").replace("José/", "José\\").replace('("', "(“").replace('")', "”)")
)
RASTER = np.array([[1.5, -2, 3], [4, 5, 0.006]])


@pytest.fixture
def raster():
    os.mkdir("São José")
    return Path("São José/início.csv")


@pytest.mark.parametrize(
    "text, table, encoding, line_end",
    [
        (PLAIN, "1.5,-2,3\n4,5,6e-3", "utf-8-sig", "\r\n"),
        (PLAIN, "Solo, São José\n\n1,5;-2;3\n;;\n4;5;0,006\n", "latin-1", "\r"),
        (PASTED, "1,5\t–2\t3\n4\t5\t6D-3\n", "cp1252", "\r\n"),
        (PASTED, '"1,5","−2","3"\n4,5,"0,006"\n', "utf-16", "\r\n"),
        (PASTED, "1.5\u00a0-2 3\n4 5 .006\n", "utf-16-be", "\n"),
    ],
)
def test_an_input_and_its_raster_in_any_form(raster, text, table, encoding, line_end):
    raster.write_bytes(table.replace("\n", line_end).encode(encoding))
    Path("meu modelo.ini").write_bytes(text.replace("\n", line_end).encode(encoding))
    result = run(Path("meu modelo.ini"))
    np.testing.assert_array_equal(result["u"][0], RASTER)
    np.testing.assert_allclose(result["u"][1], 1.95 * RASTER - 1e-3, rtol=1e-15)


def test_a_decimal_comma_that_reads_as_a_list_is_named(raster):
    raster.write_text("1,5,2,3\n4,5,0,006\n")
    assert "decimal comma" in trophic("check", write(PLAIN), status=2).stderr
    for axis in ["list(0,5, 1,5)", "list(0,5; 1,5)", "linspace(0,5, 1,5, 3)"]:
        message = trophic("check", write(f"{PLAIN}[grid]\ntaxa_é = {axis}"), status=2).stderr
        assert "input.ini:17: " in message and "decimal comma" in message


def test_nothing_depends_on_the_locale(raster, monkeypatch):
    raster.write_text("1.5,-2,3\n4,5,6e-3")
    os.mkdir("locales")
    subprocess.run(["localedef", "-i", "pt_BR", "-f", "ISO-8859-1", "locales/pt_BR"], check=True)

    def outputs():
        run(PLAIN)
        trophic("export", "result.h5", "-o", "result.csv")
        texts = [Path(name).read_bytes() for name in ["result.csv", "result.xdmf"]]
        return texts, trophic("show", "result.h5", "--json").stdout

    plain = outputs()
    monkeypatch.setitem(ENVIRONMENT, "LOCPATH", str(Path("locales").resolve()))
    monkeypatch.setitem(ENVIRONMENT, "LC_ALL", "pt_BR")
    point = subprocess.run(["locale", "decimal_point"], env=ENVIRONMENT, capture_output=True)
    assert point.stdout == b",\n"
    assert outputs() == plain
    trophic("plot", "result.h5")


def test_names_and_paths_stay_text(raster):
    raster.write_text("1.5,-2,3\n4,5,6e-3")
    stem = "=a <b>&\"c\" 'd' $\\frac{$ $(touch e) %s {0}"
    job = [Path(PROGRAM).with_name("trophic-job"), write(PLAIN.replace("u ", "_μ_a_b "), stem)]
    subprocess.run(job, env=ENVIRONMENT | {"TROPHIC_LAUNCHER": "env"}, check=True)
    tree = ElementTree.parse(f"{stem}.xdmf")
    assert f"{stem}.h5:/_μ_a_b" in [item.text.strip() for item in tree.iter("DataItem")]
    assert "_μ_a_b" in str(json.loads(trophic("show", f"{stem}.h5", "--json").stdout))
    trophic("export", f"{stem}.h5", "-o", f"{stem}.csv")
    with open(f"{stem}.csv", encoding="utf-8") as table:
        assert any("_μ_a_b" in name for name in next(csv.reader(table)))
    trophic("plot", f"{stem}.h5", "-o", "picture.svg")
    ElementTree.parse("picture.svg")
    assert not Path("e").exists()
