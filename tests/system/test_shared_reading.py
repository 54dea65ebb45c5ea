"""No rank reads a large result alone."""

import pytest

from diagrams import text
from driver import trophic
from tracing import sizes, traced

GRID = "[grid]\n{} = linspace(0.1, 2, 400)\n{} = linspace(0.1, 2, 500)\n"
LATTICES = """
    [model]
    file = MODELS/logistic-map.ini
    [run]
    analysis = lattice
    duration = 400
    [lattice]
    rows = 1
    columns = 2
    stages = react
    [grid]
    r = linspace(2.5, 4, 600)
"""
STUDIES = {
    "basins": text("x = x^2/(0.2 + x^2); y = y/2", "", "", "", "map", "basins", "x = 1; y = 1")
    + "duration = 200\n"
    + GRID.format("x", "y"),
    "equilibria": text("x = a - b*x", "a = 1; b = 1", "x = 0 .. 10", "", analysis="equilibria")
    + GRID.format("a", "b"),
    "lattices": LATTICES,
}


@pytest.mark.parametrize("kind", STUDIES)
def test_three_ranks_share_the_reading_and_find_the_summary_that_one_does(kind):
    printed, calls = traced(STUDIES[kind], 3)
    read = [sum(sizes(own, "pread")) for own in calls]
    assert 1e5 < max(read) < 0.6 * sum(read)
    assert trophic("show", "result.h5").stdout in printed
