#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// Plans the passes that follow the flow at each site for `duration`, and returns the last, which
/// lacks the planes to write the variables to. `site` holds the equations, every variable in
/// order, and then the formulas of the events.
///
/// A site that `SiteFlow` does not serve becomes an orbit of its own, and so do all sites when an
/// event or a jump in time is due. One that diverges or stalls is written as NaN.
Pass plan_flow(const SiteFormulas& site, double duration, Planner& planner);

} // namespace trophic::lattice
