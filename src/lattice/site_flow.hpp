#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// A flow at each site, stepped in vector code. Each lane takes its own steps.
///
/// A fixed step is taken as it is. Otherwise DOP853 is tried, and where that would need too many
/// steps, the linearly implicit Euler method with extrapolation (Hairer and Wanner, Solving
/// Ordinary Differential Equations II). A site that neither serves is written as NaN: one whose
/// rates jump on the way, or whose population is near underflow. Jumps in time are left to the
/// caller.
struct SiteFlow {
    /// The equations, and then every variable in order.
    SiteFormulas site;
    const Recipe& recipe;
    double duration;

    /// Whether it gives up on no site.
    [[nodiscard]] bool is_complete() const;
    /// It lacks the fields to write the variables to. Unless it is complete, they must be new ones.
    [[nodiscard]] Pass pass() const;
};

} // namespace trophic::lattice
