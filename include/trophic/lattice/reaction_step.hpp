#pragma once

#include "trophic/lattice/plan.hpp"
#include "trophic/stochastic/halving.hpp"

namespace trophic::lattice {

/// Finds the step for the reactions of a noisy flow, by halving it on single sites: those where an
/// initial value or a field of the landscape is least and greatest. No site is followed beyond
/// `last`.
stochastic::Halving find_reaction_step(const Plan& plan, const Landscape& landscape, double last,
                                       double tolerance);

} // namespace trophic::lattice
