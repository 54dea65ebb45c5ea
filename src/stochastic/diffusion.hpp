#pragma once

#include "trophic/stochastic/noisy_system.hpp"

namespace trophic::stochastic {

/// The state after a step of dx = g dW, for one Wiener process after another.
///
/// Each takes the Ito-Taylor step of weak order 2 (Kloeden and Platen, Numerical Solution of
/// Stochastic Differential Equations), in a form that suits its amplitude:
///
/// - Where g = c x it is taken in log x, so x keeps its sign. With a constant c this is exact.
/// - Where g has a root, it is written in g^2, which is smooth.
/// - Near a barrier, g^2 is taken for a straight line through it. That is Feller's diffusion, whose
///   law is known, with the chance that it ends on the barrier.
///
/// Unless the noises commute, the steps must go `backwards` through them every other time. Two
/// steps together are then symmetric, which keeps the order without any Levy area.
std::vector<Expr> step_of_noise(const NoisySystem& noisy, bool backwards);

/// Whether no Wiener process moves a variable that another moves or depends on.
bool noises_commute(const NoisySystem& noisy);

} // namespace trophic::stochastic
