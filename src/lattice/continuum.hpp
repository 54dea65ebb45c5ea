#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// Sets the plan's `continuum`. Throws `InputError`.
void plan_continuum(Planner& planner);

/// How many sites away the rates look: two if anything is advected, and else one.
std::int64_t reach_of(const Transport& transport);

Limits limits_of_diffusion(const std::string& variable);

} // namespace trophic::lattice
