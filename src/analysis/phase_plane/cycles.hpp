#pragma once

#include "flow.hpp"

namespace trophic::analysis::phase_plane {

struct Cycle {
    double time = 0;
    double multiplier = 1;
    bool stable = false;
    Window extent{};
    Path path;
};

struct Cycles {
    std::vector<Cycle> isolated;
    /// The equilibria that a continuum of closed orbits surrounds.
    std::vector<Vector> centres;
};

/// Every cycle of a plane surrounds an equilibrium that is no saddle. So cycles are sought as the
/// fixed points of the return map on a ray from each such equilibrium: the stable ones forwards in
/// time, and the unstable ones backwards.
Cycles find_cycles(Flow& flow, const model::System& system);

} // namespace trophic::analysis::phase_plane
