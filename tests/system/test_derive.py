"""`trophic derive` gives the closed forms that are known, in formulas that trophic reads."""

import json
import math
import re
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from driver import INPUTS, ROOT, run, trophic, write

CHAIN = dict(a1=5, a2=0.1, b2=2, d1=0.4, d2=0.01)


def derive(path, *flags):
    return json.loads(trophic("derive", path, "--json", *flags).stdout)


def path_of(name):
    return INPUTS / "models" / f"{name}.ini"


@cache
def shipped(name):
    return derive(path_of(name))


def model(equations, parameters, initial, kind="flow", more=""):
    """Saves an input, with lines parted by semicolons."""
    text = f"[model];kind = {kind};{more};[equations];{equations};"
    return write(f"{text}[parameters];{parameters};[initial];{initial};".replace(";", "\n"))


def values(formulas, **names):
    """What trophic itself makes of the formulas: one step of a map that has them as equations."""
    formulas = list(formulas)
    text = "[model]\nkind = map\n[run]\nanalysis = trajectory\nduration = 1\n[equations]\n"
    text += "".join(f"out{k} = {formula}\n" for k, formula in enumerate(formulas))
    text += "[initial]\n" + "".join(f"out{k} = 0\n" for k in range(len(formulas)))
    text += "[parameters]\n" + "".join(f"{name} = {float(x)!r}\n" for name, x in names.items())
    result = run(write(text, "formulas.ini"), output="formulas.h5")
    return [result[f"out{k}"][-1] for k in range(len(formulas))]


def states(report, **names):
    formulas = [each["state"].values() for each in report["equilibria"]]
    found = values((formula for some in formulas for formula in some), **names)
    return np.reshape(found, (len(formulas), -1))


def hold(inequalities, **names):
    return all(values(["1", *inequalities], **names))


def at_input(report):
    every = report["equilibria"] + report["implicit_equilibria"]
    return [(each, found) for each in every for found in each["at_input"]]


def interior(report):
    """The one equilibrium at which, with the input's parameters, all variables are positive."""
    (found,) = (each for each, at in at_input(report) if min(at["state"].values()) > 0)
    return found


def assert_holds_between(inequalities, name, low, high, **names):
    """True just inside each end that is given, and false just outside."""
    for end, inward in ((low, 1e-6), (high, -1e-6)):
        if end is not None:
            assert hold(inequalities, **names, **{name: end + inward})
            assert not hold(inequalities, **names, **{name: end - inward})


def assert_same_rows(found, expected):
    assert len(found) == len(expected)
    for row in expected:
        assert any(list(other) == approx(row) for other in found), row


def test_the_food_chain():
    report, b1 = shipped("food-chain"), 3
    root = math.sqrt(64 * (b1 - 1) ** 2 + 96 * b1)
    prey = [(8 * (b1 - 1) + side * root) / (16 * b1) for side in (1, -1)]
    x = 0.4 / (5 - 0.4 * b1)
    expected = [(0, 0, 0), (1, 0, 0), (x, (1 - x) * (1 + b1 * x) / 5, 0), (0, 1 / 8, -5)]
    expected += [(x, 1 / 8, 125 * x / (2 * (1 + b1 * x)) - 5) for x in prey]
    assert_same_rows(states(report, **CHAIN, b1=b1), expected)
    assert report["notes"] == [] and report["equilibria_searched"]

    all_three = interior(report)
    polynomial = values(all_three["characteristic_polynomial"], **CHAIN, b1=2.1137865206)
    assert polynomial == approx(np.poly([0.1137253j, -0.1137253j, -0.400865]), rel=1e-5)
    assert_holds_between(all_three["conditions"], "b1", None, 2.1137865206, **CHAIN)
    assert_holds_between(all_three["conditions"], "b1", 11.1135877511, 11.44427191, **CHAIN)


def test_the_jacobian():
    rows = shipped("lotka-volterra")["jacobian"]
    found = values(rows[0] + rows[1], a=2, b=3, c=5, d=7, x=11, y=13)
    assert found == [2 - 3 * 13, -3 * 11, 7 * 13, 7 * 11 - 5]


def test_the_plant_map():
    report = shipped("plant-herbivore-predator")
    r, beta, eta = 1.95, 2, 1.4
    p = 1 - 1 / (r * beta)
    expected = [(0, 0, 0), (1, 0, 0), (1 / eta, r * (1 - 1 / eta), 0)]
    expected.append((p, 1 / beta, math.log(eta * p)))
    assert_same_rows(states(report, r=r, beta=beta, eta=eta), expected)
    conditions = interior(report)["conditions"]
    assert_holds_between(conditions, "eta", 1.3448276, 1.7757810, r=r, beta=beta)
    assert_holds_between(conditions, "beta", 1.5384615, 2.7924941, r=r, eta=1.5)


def test_the_logistic_map():
    living = interior(shipped("logistic-map"))
    assert values([living["state"]["x"], *living["characteristic_polynomial"]], r=2.5) == approx(
        [0.6, 1, 0.5]
    )
    assert_holds_between(living["conditions"], "r", 1, 3)


def test_a_cubic_is_given_by_its_equation():
    # Silveira's Euler map rests at (1, 1), and meets a Neimark-Sacker point at a step of 0.3.
    names = dict(r=9, K=2, alpha=81 / 17, beta=17**-0.5, s=1, d=1, x=1, y=1)
    both = interior(shipped("leslie-holling-euler"))
    assert len(both["roots"]) == 1
    assert both["at_input"][0]["state"] == approx({"x": 1, "y": 1})
    assert values(both["equations"], **names, step=0.3) == approx([0], abs=1e-12)
    assert_holds_between(both["conditions"], "step", None, 0.3, **names)


def test_lorenz_has_no_populations():
    report = shipped("lorenz")
    side = math.sqrt(72)
    expected = [(0, 0, 0), (side, side, 27), (-side, -side, 27)]
    assert_same_rows(states(report, sigma=10, rho=28, beta=8 / 3), expected)
    assert all(at["feasible"] for _, at in at_input(report))
    assert_holds_between(interior(report)["conditions"], "rho", 1, 470 / 19, sigma=10, beta=8 / 3)


def test_a_parameter_at_zero_may_have_either_sign():
    report = derive(path_of("normal-form-hopf"), "--parameters.m=0")
    (origin,) = report["equilibria"]
    assert_holds_between(origin["conditions"], "m", None, 0)
    assert origin["at_input"][0]["stability"] == "borderline"


def test_nicholson_and_bailey_with_clumped_attacks():
    """May (1978): stable just if k < 1. The names are ones that Python and SymPy have taken."""
    escape = "(1 + I*S/k)^(-k)"
    equations = f"N = lambda*N*{escape}; S = E*N*(1 - {escape})"
    report = derive(model(equations, "lambda = 2; I = 0.1; E = 1; k = 0.5", "N = 9; S = 5", "map"))
    both, names = interior(report), {"lambda": 3, "I": 0.2, "E": 2}
    wasps = 0.5 * (3**2 - 1) / 0.2
    assert values(both["state"].values(), **names, k=0.5) == approx([wasps * 0.75, wasps])
    assert_holds_between(both["conditions"], "k", None, 1, **names)


def test_an_epidemic_with_births_and_a_parameter_defined_from_others():
    equations = "S = m - b*S*I - m*S; E = b*S*I - (s + m)*E; I = s*E - (gamma + m)*I"
    parameters = "b = R0*(s + m)*(gamma + m)/s; R0 = 3; m = 0.01; s = 0.2; gamma = 0.1"
    report = derive(model(equations, parameters, "S = 1; E = 0; I = 0.01"))
    names, endemic = dict(m=0.02, s=0.3, gamma=0.5), interior(report)
    (healthy,) = (each for each in report["equilibria"] if each is not endemic)
    assert values([endemic["state"]["S"]], **names, R0=4) == approx([1 / 4])
    assert_holds_between(endemic["conditions"], "R0", 1, None, **names)
    assert_holds_between(healthy["conditions"], "R0", None, 1, **names)


def test_a_kink_and_a_hill_exponent():
    equations = "x = r*x*(1 - x/K) - min(a*x, c)"
    report = derive(model(equations, "r = 1; K = 10; a = 2; c = 1.6", "x = 5"))
    feasible = [at for _, at in at_input(report) if at["feasible"]]
    found = sorted((at["state"]["x"], at["stability"]) for at in feasible)
    assert found == [(0, "stable"), (approx(2), "unstable"), (approx(8), "stable")]

    equations = "x = x*(1 - x) - y*x^n/(h^n + x^n); y = y*(x^n/(h^n + x^n) - d)"
    report = derive(model(equations, "n = 2.5; h = 0.3; d = 0.4", "x = 1; y = 1"))
    names = dict(n=1.5, h=0.2, d=0.25)
    assert values([interior(report)["state"]["x"]], **names) == approx([0.2 * 3 ** (-1 / 1.5)])
    assert values([report["jacobian"][0][0]], **names, x=0, y=1) == [1]


def test_roots_with_no_closed_form_are_searched_for():
    # Between its folds at 0.1312014 and 0.1318027, the stirred tank has three equilibria.
    report = derive(path_of("stirred-tank"), "--parameters.D=0.1315")
    assert len(at_input(report)) == 3
    assert any("may be incomplete" in note for note in report["notes"])
    # Births of u^n/(u^n + half^n) balance deaths only at other parameters than the input's.
    (living,) = shipped("sigmoid-decay")["implicit_equilibria"]
    assert living["at_input"] == []
    assert values(living["equations"], u=3, half=3, n=2.5, d=1 / 6) == approx([0], abs=1e-12)


def test_two_exponentials_balance_in_closed_form():
    report = derive(model("x = x*(a*exp(-b*x) - c*exp(x))", "a = 3; b = 2; c = 1", "x = 1"))
    assert values([interior(report)["state"]["x"]], a=6, b=3, c=2) == approx([math.log(3) / 4])


def test_special_parameters_are_pointed_out():
    # With a12 = a21 = 1 the nullclines coincide, which the general formulas cannot show.
    report = derive(path_of("competition"), "--parameters.a12=1", "--parameters.a21=1")
    assert any("special case" in note for note in report["notes"])


def assert_is_function_of(formula, known, points, **names):
    """Over these points the formula is a constant, plus a multiple of what is known."""
    found = [values([formula], **names, **point)[0] for point in points]
    slopes = np.diff(found) / np.diff([known(**point) for point in points])
    assert slopes[0] != 0 and slopes == approx(slopes[0])


def test_lotka_and_volterra_s_integral():
    assert_is_function_of(
        shipped("lotka-volterra")["first_integral"],
        lambda x, y: 2 * math.log(y) - 3 * y + 5 * math.log(x) - 7 * x,
        [dict(x=1, y=2), dict(x=0.3, y=0.7), dict(x=4, y=1), dict(x=2, y=5)],
        a=2, b=3, c=5, d=7,
    )
    assert shipped("food-chain")["first_integral"] is None


def test_kermack_and_mckendrick():
    equations = "S = -β*S*I; I = β*S*I - γ*I; R = γ*I"
    report = derive(model(equations, "β = 0.5; γ = 0.1", "S = 0.99; I = 0.01; R = 0"))
    points = [dict(S=1, I=2, R=3), dict(S=0.3, I=0.7, R=0), dict(S=4, I=1, R=7)]
    whole, pair = report["first_integrals"]
    assert_is_function_of(whole, lambda **x: sum(x.values()), points)
    assert_is_function_of(
        pair, lambda **x: x["S"] + x["I"] - 1.5 * math.log(x["S"]), points, β=2, γ=3
    )
    (healthy,) = (each for each in report["implicit_equilibria"] if each["free"] == ["S", "R"])
    assert_holds_between(healthy["conditions"], "S", None, 1.5, β=2, γ=3, R=1)


def assert_scaled_orbit_is_the_same(path, duration, **names):
    """Runs both inputs. Returns the scaled model."""
    times = ["--run.analysis=trajectory", f"--run.duration={duration}"]
    scaled = derive(path, "-o", "scaled.ini", *times)["scaled"]
    assert Path("scaled.ini").read_text(encoding="utf-8") == scaled["input"]
    original, new = run(path, *times), run(Path("scaled.ini"))
    units = scaled["variable_units"] | {"time": scaled["time_unit"]}
    for name, unit in zip(units, values(units.values(), **names)):
        assert new[name][-1] * unit == approx(original[name][-1], rel=1e-6), name
    return scaled


def test_the_plant_map_in_field_units():
    equations = "P = P*exp(r*(1 - P/k) - alpha*H); H = b*P*H*exp(-gamma*A); A = d*H*A"
    names = dict(r=1.95, b=0.014, d=0.06, k=100, alpha=0.03, gamma=0.2)
    parameters = ";".join(f"{name} = {value}" for name, value in names.items())
    path = model(equations, parameters, "P = 70; H = 15; A = 0.5", "map")
    scaled = assert_scaled_orbit_is_the_same(path, 30, **names)
    assert values(scaled["parameters"].values(), **names) == approx([1.95, 0.014 * 100, 2])


def test_two_predators_in_field_units():
    names = dict(r=10, K=2, p1=3, p2=1.5, H1=0.5, H2=0.25, b1=0.7, b2=0.9, d1=0.38, d2=0.17, s=0.2)
    lines = "".join(f"{name} = {value}\n" for name, value in names.items())
    path = write(f"[model]\nfile = MODELS/two-predator-field-units.ini\n[parameters]\n{lines}")
    scaled = assert_scaled_orbit_is_the_same(path, 1, **names)
    # Three variables and time each have a unit to choose.
    assert len(scaled["parameters"]) == len(names) - 4
    units = values(scaled["variable_units"].values(), **names)
    assert units == approx([2, 10 * 2 / 3, 10 * 2 / 1.5])


@pytest.mark.parametrize("equation, names, left, more", [
    ("x = a*x^n - b*x", dict(a=2, n=0.7, b=0.5), 1, ""),
    ("x = a*x^n - b*x", dict(a=2, n=1, b=0.5), 2, ""),
    ("x = m + s*x - c*x^2", dict(m=0, s=-0.4, c=2), 1, ""),
    ("x = r*x*(1 + sin(2*pi*t/T) - x/K)", dict(r=2, T=3, K=5), 1, "forcing_period = T"),
    ("x = exp*x*(1 - x/t) - e*x*acos(-1)/pi", dict(exp=2, t=5, e=0.3, pi=7), 1, ""),
], ids=["power", "power of one", "zero and negative", "forced", "hidden names"])
def test_scalings_that_need_care(equation, names, left, more):
    parameters = ";".join(f"{name} = {value}" for name, value in names.items())
    path = model(equation, parameters, "x = 1.5", more=more)
    assert len(assert_scaled_orbit_is_the_same(path, 4, **names)["parameters"]) == left


def test_a_part_that_does_not_apply_says_why():
    forced, pulsed = shipped("forced-oscillator"), shipped("pulsed-harvest")
    assert forced["equilibria"] == [] and "depend on time" in forced["notes"][0]
    assert values(pulsed["jacobian"][0], r=2, x=3) == [-10]
    assert pulsed["scaled"] is None and "harvest" in pulsed["notes"][0]
    refusal = trophic("derive", path_of("pulsed-harvest"), "-o", "scaled.ini", status=2)
    assert "events" in refusal.stderr and not Path("scaled.ini").exists()


def test_it_gives_up_in_time_and_keeps_what_it_found():
    species = range(7)
    equations = ";".join(
        f"x{i} = x{i}*(1 - {' - '.join(f'a{i}{j}*x{j}' for j in species)})" for i in species
    )
    parameters = ";".join(f"a{i}{j} = {1 if i == j else 0.1}" for i in species for j in species)
    path = model(equations, parameters, ";".join(f"x{i} = 0.1" for i in species))
    start = time.monotonic()
    report = derive(path, "--wall-time", "00:02")
    assert time.monotonic() - start < 20
    assert 0 < len(report["equilibria"]) < 2**7 and not report["equilibria_searched"]
    assert any("equilibria gave up" in note and "2 s" in note for note in report["notes"])


def test_latex_escapes_names():
    equations = "prey_1_a = alpha*prey_1_a*(1 - prey_1_a/K_max) - μ*prey_1_a"
    path = model(equations, "alpha = 2; K_max = 5; μ = 0.3", "prey_1_a = 1")
    text = trophic("derive", path, "--latex").stdout
    assert text.isascii() and text.count("{") == text.count("}") and text.count("$") % 2 == 0
    assert r"\alpha > \mu" in text and r"K_{\mathit{max}}" in text and r"prey\_1\_a" in text
    assert not re.search(r"(?<!\\)_", "".join(text.split("$")[::2]))


def test_the_manual_s_example():
    text = trophic("derive", path_of("rosenzweig-macarthur")).stdout
    for excerpt in re.findall(r"```text\n(.*?)```", (ROOT / "docs/algebra.md").read_text(), re.S):
        assert excerpt in text
    # The Hopf point is at K = B + 2 x, and the predator invades at K = x.
    feasible, stable = re.findall(r"^    (.* > .*)", text, re.M)[-2:]
    assert_holds_between([feasible, stable], "K", 1, 4, A=3, B=2, e=0.5, d=0.5)
