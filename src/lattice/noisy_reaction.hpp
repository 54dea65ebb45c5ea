#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// The pass that takes each site along a noisy path of its own for `duration`. It lacks the fields
/// to write the variables to.
Pass plan_noisy_reaction(double duration, Planner& planner);

} // namespace trophic::lattice
