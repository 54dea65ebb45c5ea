#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// Plans dispersal by a kernel that differs from source to source, and so is evaluated for every
/// source and offset: once to find each source's sum, and once to send its density.
void plan_scatter(std::size_t variable, model::Expr kernel, double radius, Planner& planner);

} // namespace trophic::lattice
