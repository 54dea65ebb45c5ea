"""Kernels that go by transforms, against direct sums; and flows in the lanes, against SciPy."""

import h5py
import numpy as np
import pytest
from scipy import integrate

from driver import assert_same_bits, run, trophic, write

RANDOM = np.random.default_rng(5)
ROWS, COLUMNS = 400, 530
ROW, COLUMN = np.mgrid[:ROWS, :COLUMNS]
FIELDS = {
    "scattered": 10 ** RANDOM.uniform(-200, 0, ROW.shape) * (RANDOM.random(ROW.shape) < 0.02),
    "tail": np.exp(-0.9 * np.hypot(ROW - 30, COLUMN - 60)) * RANDOM.uniform(0.1, 1, ROW.shape),
    "half": (COLUMN < 200) * RANDOM.random(ROW.shape)
    + 1e-150 * (np.hypot(ROW - 210, COLUMN - 420) < 20),
}
KERNELS = {
    "exp(-distance/3)": lambda dy, dx: np.exp(-np.hypot(dy, dx) / 3),
    "exp(dx/8 - dy/20 - sqrt(distance))":
        lambda dy, dx: np.exp(dx / 8 - dy / 20 - np.hypot(dy, dx) ** 0.5),
}


def direct(field, kernel, boundary, rows, columns, radius=45):
    """At some sites, with the images of each."""
    dy, dx = np.mgrid[radius:-radius - 1:-1, radius:-radius - 1:-1]
    weights = kernel(dy, dx) * (np.hypot(dy, dx) <= radius)
    padded = np.pad(field, 2 * radius, "wrap" if boundary == "periodic" else "constant")

    def images(i, side):
        mirrored = [-1 - i, 2 * side - 1 - i] if boundary == "reflecting" else []
        return [k + radius for k in [i, *mirrored] if -radius <= k < side + radius]

    size = 2 * radius + 1
    return np.array([
        sum((padded[i:i + size, j:j + size] * weights).sum()
            for i in images(row, ROWS) for j in images(column, COLUMNS))
        for row, column in zip(rows, columns)
    ]) / weights.sum()


@pytest.mark.parametrize("boundary, formula", [
    ("reflecting", [*KERNELS][0]), ("reflecting", [*KERNELS][1]), ("periodic", [*KERNELS][1]),
    ("absorbing", [*KERNELS][0]),
])
def test_every_site_is_right_to_its_own_size(boundary, formula):
    with h5py.File("fields.h5", "w") as file:
        file.update(FIELDS)
    source = write(
        "[model]\nkind = map\n[equations]\n" + "".join(f"{name} = {name}\n" for name in FIELDS)
        + "[initial]\n" + "".join(f'{name} = raster("fields.h5:/{name}")\n' for name in FIELDS)
        + "[run]\nanalysis = lattice\nduration = 1\n"
        + f"[lattice]\nrows = {ROWS}\ncolumns = {COLUMNS}\n"
        + f"boundary = {boundary}\nstages = "
        + ", ".join(f"disperse({name}, {formula}, 45)" for name in FIELDS)
    )
    found = run(source)
    rows = np.r_[RANDOM.integers(ROWS, size=1000), np.full(COLUMNS, 199)]
    columns = np.r_[RANDOM.integers(COLUMNS, size=1000), np.arange(COLUMNS)]
    for name, field in FIELDS.items():
        exact = direct(field, KERNELS[formula], boundary, rows, columns)
        np.testing.assert_allclose(found[name][1][rows, columns], exact, rtol=1e-9, atol=0)
        assert found[name].min() >= 0
        if boundary != "absorbing":
            assert found[f"{name}_total"][1] == pytest.approx(field.sum(), rel=1e-13)
    assert_same_bits(found, run(source, ranks=3 if boundary == "periodic" else 4))


def test_check_warns_of_a_wide_kernel_that_varies():
    source = write("""
        [model]
        file = MODELS/ricker.ini
        [run]
        analysis = lattice
        duration = 1
        [lattice]
        rows = 20
        columns = 20
        stages = disperse(u, exp(-distance / (1 + row)), 9)
    """)
    assert "is slow: its kernel varies" in trophic("check", source).stdout


def oregonator(t, state, f):
    x, z = state
    return [(x * (1 - x) - f * z * (x - 2e-4) / (x + 2e-4)) / 0.004, x - z + 0.1 * (1 + np.sin(t))]


@pytest.mark.parametrize("method", ["auto", "stiff"])
def test_a_stiff_and_forced_reaction_agrees_with_scipy(method):
    found = run(f"""
        [equations]
        x' = (x*(1 - x) - (1 + column/8)*z*(x - 2e-4)/(x + 2e-4)) / 0.004
        z' = x - z + 0.1*(1 + sin(t))
        [initial]
        x = 0.5
        z = 0.1
        [run]
        analysis = lattice
        duration = 2
        [solver]
        method = {method}
        [lattice]
        columns = 20
        stages = react(1)
    """)
    for column in (0, 19):
        exact = integrate.solve_ivp(oregonator, (0, 2), [0.5, 0.1], "LSODA", args=(1 + column / 8,),
                                    rtol=1e-12, atol=1e-16).y[:, -1]
        assert [found[name][-1, 0, column] for name in "xz"] == pytest.approx(exact, rel=1e-6)
