#pragma once

#include "trophic/input/input.hpp"
#include "trophic/orbit/dynamics.hpp"

namespace trophic::analysis {

/// The model with `free` parameters, and a forcing period that holds at each of these `points`.
///
/// Refuses a `forcing_period` after which the model does not repeat at the first two points, which
/// are the extremes. Without that key, the period is the least multiple of the events' after which
/// the equations repeat too, if there is one.
orbit::Dynamics with_true_period(const input::Input& input, std::span<const model::Symbol> free,
                                 std::span<const solve::Vector> points, orbit::Stepping stepping);

/// Whether `formula` repeats after the forcing period that `dynamics` has at these parameters.
bool repeats_with_forcing(model::Expr formula, const orbit::Dynamics& dynamics,
                          std::span<const double> parameters);

} // namespace trophic::analysis
