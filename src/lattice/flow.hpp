#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// A pass that follows the flow at each site for `duration`. `site` holds the equations and then
/// every variable, in order. It lacks only the planes to write the variables to.
///
/// Each site is an orbit of its own, with its own steps, so the result does not depend on the rank
/// or the lane. One that diverges or stalls is written as NaN.
Pass flow_pass(const SiteFormulas& site, const Recipe& recipe, double duration);

} // namespace trophic::lattice
