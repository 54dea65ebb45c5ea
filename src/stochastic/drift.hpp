#pragma once

#include "trophic/stochastic/noisy_system.hpp"

namespace trophic::stochastic {

/// The state after half a step of the classical Runge-Kutta method without noise. A population
/// stays positive, and a variable stops at a `Barrier` beyond which its noise has no value.
std::vector<Expr> half_step_of_drift(const NoisySystem& noisy);

/// The state after a whole step of drift and noise together, of weak order 1.
std::vector<Expr> euler_maruyama(const NoisySystem& noisy);

} // namespace trophic::stochastic
