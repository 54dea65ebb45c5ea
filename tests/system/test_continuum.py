"""Partial differential equations against their exact solutions."""

import h5py
import numpy as np
import pytest
from scipy import integrate

from driver import INPUTS, assert_same_bits, run, summary, trophic, write


def equation(rates, initial, duration, lattice, more):
    return (f"[equations]\n{rates}\n[initial]\n{initial}\n[run]\nanalysis = lattice\n"
            f"duration = {duration}\n[lattice]\n{lattice}\n{more}\n")


def test_a_drifting_gaussian_converges_at_second_order():
    errors = []
    for side in (60, 120):
        found = run(equation(
            "u' = -0.1*u", "u = exp(-((position_x - 8)^2 + (position_y - 14)^2) / 4)", 3,
            f"rows = {side}\ncolumns = {side}\nspacing = {24 / side}\nboundary = periodic",
            "[diffusion]\nu = 0.3\n[advection]\nu = velocity(2, -1)\n[solver]\ntolerance = 1e-7"))
        x, y = np.meshgrid(found["position_x"], found["position_y"])
        exact = np.exp(-0.3 - ((x - 14) ** 2 + (y - 11) ** 2) / 7.6) * 4 / 7.6
        errors.append(np.abs(found["u"][-1] - exact).mean())
        assert found["u"].min() >= 0 and list(found["snapshot"]) == [0, 3]
    assert np.log2(errors[0] / errors[1]) > 1.9 and errors[1] < 2e-5


def test_the_error_in_time_follows_the_tolerance():
    """A cosine is a mode of the differences too, so no error is of the spacing. Euler's method
    would need 200000 steps."""
    source = write(equation("u' = cos(t)*u", "u = 2 + cos(pi*position_x)", 0.1,
                            "columns = 1000\nspacing = 0.001", "[diffusion]\nu = 1"))
    found = run(source)
    decay = (2000 * np.sin(np.pi / 2000)) ** 2
    exact = np.exp(np.sin(0.1)) * (2 + np.exp(-0.1 * decay) * np.cos(np.pi * found["position_x"]))
    assert found["u"][-1, 0] == pytest.approx(exact, rel=1e-5)
    assert run(source, "--solver.tolerance=1e-11")["u"][-1, 0] == pytest.approx(exact, rel=3e-8)


@pytest.mark.parametrize("rate, diffusion, speed, within", [
    ("0.5*u*(1 - u)", "2", 2, 0.01),  # Fisher's, which is neared as 1/t
    ("u*(1 - u)*(u - 0.2)", "2", 0.6, 0.003),  # sqrt(2 D) (1/2 - a)
    ("u*(1 - u)", "2*u", 1, 0.01),  # Aronson and Newman's sharp front
])
def test_a_front_has_its_exact_speed(rate, diffusion, speed, within):
    found = run(equation(f"u' = {rate}", "u = position_x < 10", 300,
                         "columns = 7000\nspacing = 0.1\noccupied_above = 0.1",
                         f"[diffusion]\nu = {diffusion}"))
    assert summary()["front_speed"] == pytest.approx(speed, rel=within)
    assert found["u"].min() >= 0 and found["u"][-1, 0, -1] < 1e-10 and not summary()["notes"]


def test_a_stream_with_absorbing_ends_converges_at_second_order():
    """The slowest mode of Speirs and Gurney's stream grows at r - v^2 / 4D - D (pi / L)^2."""
    errors = []
    for sites in (100, 200):
        found = run(equation(
            "u' = 0.5*u", "u = exp(position_x/2) * sin(pi*position_x/10)", 5,
            f"columns = {sites}\nspacing = {10 / sites}\nboundary = absorbing",
            "[diffusion]\nu = 1\n[advection]\nu = 1\n[solver]\ntolerance = 1e-8"))
        exact = found["u"][0] * np.exp(5 * (0.25 - np.pi**2 / 100))
        errors.append(np.abs(found["u"][-1] - exact).mean())
    assert errors[0] / errors[1] > 3.5


def test_an_absorbing_patch_has_its_critical_size():
    found = run(equation("u' = u", "u = sin(position_x) * sin(position_y / 2)", 2,
                         "rows = 80\ncolumns = 40\nspacing = pi/40\nboundary = absorbing",
                         "[diffusion]\nu = 0.8"))
    assert found["u_total"][-1] == pytest.approx(found["u_total"][0], rel=2e-3)


def test_a_jump_in_the_coefficient_acts_as_resistances_in_series():
    """A source at one end, and a sink at the other."""
    found = run(equation("u' = 10*(column == 0) - 100*u*(column == 19)", "u = 0", 60,
                         "columns = 20\nspacing = 0.1",
                         "[diffusion]\nu = if(position_x < 1, 2, 0.5)"))
    u = found["u"][-1, 0]
    assert u[0] - u[-1] == pytest.approx(0.95 / 2 + 0.95 / 0.5, rel=1e-6)


@pytest.mark.parametrize("boundary", ["reflecting", "periodic"])
def test_movement_conserves_keeps_signs_and_ignores_the_ranks(boundary):
    source = write(equation(
        "u' = 0\nv' = 0", "u = uniform(0, 1) > 0.9\nv = (row == 3) * (column == 299)", 0.5,
        f"rows = 13\ncolumns = 300\nspacing = 0.2\nboundary = {boundary}\nsnapshot_every = 0.1",
        "[diffusion]\nu = u*(1 + sin(position_x)) + v\nv = 30\n"
        "[advection]\nu = velocity(3*cos(position_y + t), 1 - u)"))
    found = run(source)
    assert found["snapshot"].tolist() == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    for name in "uv":
        assert found[name].min() >= 0
        assert found[f"{name}_total"] == pytest.approx(found[f"{name}_total"][0], rel=1e-13)
    assert_same_bits(found, run(source, ranks=4))


def test_events_seasons_and_stiff_reactions():
    """A uniform state does not move, so SciPy's orbit is the answer."""
    found = run(equation(
        "u' = u*(0.3 + (mod(t, 1) < 0.37) - v)\nv' = 2000*(u - v)", "u = 0.1\nv = 1", 3,
        "columns = 5", "[diffusion]\nu = 1\n[events]\ncull = at(0, 1.234): u = u/2"))
    state, breaks = [0.05, 1], [0, 0.37, 1, 1.234, 1.37, 2, 2.37, 3]
    for begin, end in zip(breaks, breaks[1:]):
        r = 0.3 + ((begin + end) / 2 % 1 < 0.37)
        state = integrate.solve_ivp(lambda t, y: [y[0] * (r - y[1]), 2000 * (y[0] - y[1])],
                                    (begin, end), state, "Radau", rtol=1e-10, atol=1e-13).y[:, -1]
        state[0] /= 2 if end == 1.234 else 1
    assert found["u"][-1] == pytest.approx(state[0], rel=1e-4)


def test_nothing_enters_a_missing_cell():
    cells = np.where(np.random.default_rng(1).random((30, 40)) < 0.2, -9999, 1.5)
    cells[:, 30] = -9999
    header = "NCOLS 40\nnrows 30\nxllcorner -3.5\nyllcorner 0\ncellsize 25\nNODATA_value -9999"
    np.savetxt("land.asc", cells, "%g", header=header, comments="")
    start = 'u = raster("land.asc") * (column < 30)\nv = (column < 30) * uniform(0, 1)'
    size = "rows = 30\ncolumns = 40\n"
    stages = "stages = diffuse(u, 0.9), taxis(u, max(v - 0.9, 0)), aggregate(v), react(1), "
    for lattice, more in [
        (size, '[diffusion]\nu = raster("land.asc")\n[advection]\nv = velocity(2, 1)'),
        (size + stages + "disperse(v, exp(dx/2 - distance), 5)", ""),
    ]:
        source = write(equation("u' = 0\nv' = 0", start, 6, lattice, more))
        found = run(source)
        for name in "uv":
            assert not found[name][:, cells < 0].any() and found[name].min() >= 0
            assert found[f"{name}_total"][-1] == pytest.approx(found[f"{name}_total"][0], rel=1e-12)
        assert not found["u"][-1, :, 31:].any()
        assert_same_bits(found, run(source, ranks=2))


def test_a_grid_of_equations_tells_their_fronts_and_patterns():
    found = run(equation("u' = u*(1 - u)*(u - a)", "u = position_x < 10", 60,
                         "columns = 400\nspacing = 0.2\noccupied_above = 0.5",
                         "[parameters]\na = 0\n[diffusion]\nu = 2\n"
                         "[grid]\na = list(0.1, 0.3, 0.9)"))
    assert found["u_front_speed"][:2] == pytest.approx([0.8, 0.4], rel=0.01)
    assert [own["pattern"] for own in summary()["lattices"]] == ["moving", "moving", "extinct"]
    assert found["time"][-1] == 60
    trophic("plot", "result.h5")


def test_the_shipped_invasion_is_pinned_where_movement_is_weak():
    found = run(INPUTS / "space" / "pinned-invasion.ini", "--grid.mu=list(0.02, 0.15)")
    pinned, free = summary()["lattices"]
    assert pinned["pattern"] == "frozen" and found["u_total"][0, -1] < 7
    # Below the speed sqrt(2 D) (1/2 - A) that continuous space has, with D = mu / 2.
    assert 0.6 < free["front_speed"] / (np.sqrt(0.15) * 0.2) < 1


def test_the_shipped_host_and_parasitoid_persist_only_in_space():
    source = INPUTS / "space" / "host-parasitoid.ini"
    found = run(source)
    assert summary()["pattern"] == "moving" and found["H_total"][500:].min() > 150**2
    alone = run(source, "--parameters.mu_H=0", "--parameters.mu_P=0", "--run.duration=60")
    assert np.median(alone["P"][-1]) < 1e-3


@pytest.mark.parametrize("lattice, more, line, words", [
    ("", "[diffusion]\nu = -1", 12, "the diffusion coefficient of u is negative (-1)"),
    ("", "[diffusion]\nu = 3 - column", 12, "negative (-1) at row 0, column 4"),
    ("stages = react(1)", "[diffusion]\nu = 1", 10, "stages cannot go together with [diffusion]"),
    ("", "[diffusion]\nw = 1", 12, "'w'"),
    ("rows = 3", "[advection]\nu = 1", 12, "write velocity(x, y)"),
    ("spacing = 0", "[diffusion]\nu = 1", 10, "a length above 0"),
    ("", "[diffusion]\nu = 1\n[noise]\nu = u", 14, "cannot take noise"),
    ("stages = diffuse(u, 1.2)", "", 10, "take a shorter step"),
])
def test_bad_input_says_what_to_change(lattice, more, line, words):
    source = write(equation("u' = -u", "u = 1", 1, "columns = 9\n" + lattice, more))
    message = trophic("check", source, status=2).stderr
    assert f"input.ini:{line}:" in message and words in message


def test_a_spacing_that_is_too_coarse_is_told():
    run(equation("u' = 2*u*(1 - u)\nv' = 0", "u = column < 5\nv = 1", 20, "columns = 100",
                 "[diffusion]\nu = 0.5\nv = 0.5\n[advection]\nv = 4"))
    velocity, pattern = sorted(summary()["notes"], key=lambda note: "pattern" in note)
    assert "spacing to at most 0.25" in velocity and "spacing = 0.5" in pattern


@pytest.mark.parametrize("rate, diffusion, words", [
    ("1", "2.5 - u", "the diffusion coefficient of u is negative"),
    ("u^2", "1", "too short ever to end"),
])
def test_a_fault_on_the_way_gives_its_time(rate, diffusion, words):
    source = write(equation(f"u' = {rate}", "u = 1", 3, "rows = 4\ncolumns = 4",
                            f"[diffusion]\nu = {diffusion}"))
    message = trophic("run", source, "-o", "result.h5", status=None, ranks=2).stderr
    assert "t = 1" in message and words in message
    with h5py.File("result.h5") as file:
        assert file["u_total"][50] > 16
