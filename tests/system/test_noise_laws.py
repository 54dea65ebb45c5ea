"""Noisy flows against their exact laws, each within its sampling error."""

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from driver import run, summary

PROBABILITIES = [0.025, 0.25, 0.5, 0.75, 0.975]


def assert_within_errors(found, name, exact, where=-1):
    """Four standard errors, which a sound value passes but once in 16000."""
    scores = (found[name][where] - np.asarray(exact)) / found[name + "_error"][where]
    assert np.abs(scores).max() < 4, (name, found[name][where], exact)


def assert_follows(found, name, law):
    assert_within_errors(found, f"{name}_mean", law.mean())
    assert_within_errors(found, f"{name}_sd", law.std())
    assert_within_errors(found, f"{name}_quantile", law.ppf(PROBABILITIES))


def ensemble(equations, noise, initial, duration, replicates=40000, more=""):
    return run(
        f"[equations]\n{equations}\n[noise]\n{noise}\n[initial]\n{initial}\n"
        f"[run]\nanalysis = ensemble\nduration = {duration}\n{more}\n"
        f"[ensemble]\nreplicates = {replicates}\nsample_every = {duration / 4}\n"
    )


def test_geometric_brownian_motion_and_ornstein_uhlenbeck():
    found = ensemble("x' = 0.2*x\nu' = 1.5*(3 - u)", "x = 0.4*x\nu = 0.7", "x = 2\nu = -1", 2,
                     more="[outputs]\nlog_x = log(x)")
    log_x = stats.norm(np.log(2) + (0.2 - 0.08) * 2, 0.4 * np.sqrt(2))
    assert_follows(found, "log_x", log_x)
    assert_follows(found, "x", stats.lognorm(log_x.std(), scale=np.exp(log_x.mean())))
    assert_follows(found, "u", stats.norm(3 - 4 * np.exp(-3), 0.7 * np.sqrt((1 - np.exp(-6)) / 3)))
    assert found["x_mean_error"][-1] == pytest.approx(found["x_sd"][-1] / 200)
    assert list(found["quantile"]) == PROBABILITIES and not found["x_extinct"].any()
    assert summary()["step_choice"] == "agreed" and summary()["step"] == found["step"]


def test_the_noisy_logistic_has_a_gamma_law():
    found = ensemble("x' = x*(1 - x/5)", "x = 0.8*x", "x = 1", 24)
    assert_follows(found, "x", stats.gamma(2 / 0.64 - 1, scale=5 * 0.64 / 2))


def test_first_passage_has_the_inverse_gaussian_law():
    """A step sees only its ends, so this holds only if the crossings between them are drawn."""
    found = ensemble("x' = -0.1*x", "x = 0.4*x", "x = 100", 160,
                     more="extinct_below = 5\n[solver]\nstep = 0.5")
    distance, drift = np.log(20), 0.1 + 0.08
    shape = (distance / 0.4) ** 2
    law = stats.invgauss(distance / drift / shape, scale=shape)
    assert_within_errors(found, "x_extinct", law.cdf(found["time"][1:3]), slice(1, 3))
    assert_within_errors(found, "x_extinction_time_mean", law.mean(), ...)
    quantiles = found["x_extinction_time_quantile"]
    assert quantiles == pytest.approx(law.ppf(PROBABILITIES), abs=0.25 + 4 * 0.2)


def test_square_root_noise_is_absorbed_as_feller_found():
    """Wright and Fisher's p is a martingale, whose heterozygosity decays as exp(-t)."""
    found = ensemble("x' = 0.3*x\np' = 0", "x = sqrt(2*x)\np = sqrt(p*(1 - p))", "x = 3\np = 0.3",
                     4, more="[outputs]\nh = p*(1 - p)")
    t = found["time"][1:]
    assert_within_errors(found, "x_extinct", np.exp(-0.9 / (1 - np.exp(-0.3 * t))), slice(1, None))
    assert_within_errors(found, "x_mean", 3 * np.exp(1.2))
    assert_within_errors(found, "p_mean", 0.3)
    assert_within_errors(found, "h_mean", 0.21 * np.exp(-t), slice(1, None))
    assert found["x_quantile"].min() == 0 and found["p_quantile"].max() == 1


def test_noise_that_moves_individuals_conserves_them():
    """Early in an epidemic the infected follow Feller's diffusion, with the variance 3 I."""
    found = run("""
        [define]
        infections = 2*I + sqrt(2*I)*white_noise(1)
        recoveries = I + sqrt(I)*white_noise(1)
        [equations]
        S' = -infections
        I' = infections - recoveries
        R' = recoveries
        [initial]
        S = 1000
        I = 2
        R = 0
        [outputs]
        all = S + I + R
        [run]
        analysis = ensemble
        duration = 2
        [ensemble]
        replicates = 20000
        sample_every = 1
    """)
    assert_within_errors(found, "I_extinct", np.exp(-4 / 3 / (1 - np.exp(-2))))
    assert_within_errors(found, "I_mean", 2 * np.exp(2))
    assert found["all_sd"][-1] < 1e-9 and found["all_mean"][-1] == pytest.approx(1002)


def second_moments(drift, amplitudes, start, time):
    """Of dx = A x dt + sum of B x dW, whose moments obey a linear equation."""
    eye = np.eye(len(start))
    rates = np.kron(drift, eye) + np.kron(eye, drift) + sum(np.kron(b, b) for b in amplitudes)
    return (linalg.expm(rates * time) @ np.kron(start, start)).reshape(eye.shape)


@pytest.mark.parametrize("method, order", [("auto", 2), ("euler", 1)])
def test_the_weak_order(method, order):
    """The noises do not commute. With so many replicates the bias stands above their error."""
    amplitudes = [[[0, 1.2], [0, 0]], [[0, 0], [1, 0]]]
    exact = second_moments(np.array([[-2, 0.5], [-1, -0.5]]), amplitudes, [1, 0.5], 1)
    steps = [1 / 2, 1 / 4] if order == 2 else [1 / 16, 1 / 32]
    biases = []
    for step in steps:
        found = run(f"""
            [equations]
            x' = -2*x + 0.5*y
            y' = -x - 0.5*y
            [noise]
            x = 1.2*y
            y = x
            [initial]
            x = 1
            y = 0.5
            [outputs]
            s = y^2
            [run]
            analysis = ensemble
            duration = 1
            [solver]
            method = {method}
            step = {step}
            [ensemble]
            replicates = 1000000
            sample_every = 1
        """)
        biases.append(found["s_mean"][-1] - exact[1, 1])
        assert abs(biases[-1]) > 8 * found["s_mean_error"][-1]
    assert np.log2(biases[0] / biases[1]) == pytest.approx(order, abs=0.25)


def test_shared_noise_events_and_seasons():
    """Catastrophes at each whole time multiply x by a uniform number, whose mean square is 1/3."""
    found = run("""
        [define]
        weather = white_noise(1)
        [equations]
        a' = 0.3*weather
        b' = -0.5*weather + cos(t)*weather
        x' = (0.5 + (mod(t, 1) < 0.3))*x
        [noise]
        x = 0.2*x
        [events]
        storm = every(1, 1): x = x*runif(0, 1)
        [initial]
        a = 0
        b = 0
        x = 1
        [outputs]
        ab = a*b
        xx = x^2
        [run]
        analysis = ensemble
        duration = 2
        [ensemble]
        replicates = 40000
        sample_every = 1
    """)
    assert_within_errors(found, "ab_mean",
                         integrate.quad(lambda t: 0.3 * (np.cos(t) - 0.5), 0, 2)[0])
    assert_within_errors(found, "x_mean", np.exp(1.6) / 4)
    assert_within_errors(found, "xx_mean", np.exp(3.2 + 0.08) / 9)


def test_an_event_on_a_noisy_level_fires_at_the_renewal_rate():
    """By Wald's identity, the count of resets and the level together keep the drift's mean."""
    found = run("""
        [equations]
        v' = 1
        n' = 0
        [noise]
        v = 0.5
        [events]
        spike = when(v > 1): v = 0, n = n + 1
        [initial]
        v = 0
        n = 0
        [run]
        analysis = ensemble
        duration = 6
        [ensemble]
        replicates = 10000
        sample_every = 3
    """)
    passages = sum(stats.invgauss(0.25 / k, scale=4 * k * k).cdf(6) for k in range(1, 30))
    assert_within_errors(found, "n_mean", passages)


def test_many_species_run_as_loops():
    found = run("""
        [indices]
        i = 1 .. 40
        j = 1 .. 40
        [equations]
        x[i]' = sum(j, x[j]) / 40 - 2*x[i]
        [noise]
        x[i] = 1
        [initial]
        x[i] = 0
        [outputs]
        total = sum(j, x[j])
        [run]
        analysis = ensemble
        duration = 1
        [ensemble]
        replicates = 3000
        sample_every = 1
    """)
    assert_follows(found, "total", stats.norm(0, np.sqrt(40 * (1 - np.exp(-2)) / 2)))
    variance = (1 - np.exp(-2)) / 2 / 40 + (1 - np.exp(-4)) / 4 * 39 / 40
    assert_within_errors(found, "x_sd", np.sqrt(variance))
