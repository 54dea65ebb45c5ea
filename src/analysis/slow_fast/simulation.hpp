#pragma once

#include "singular.hpp"

namespace trophic::analysis::slow_fast {

struct Simulation {
    std::vector<Vector> path;
    Extent extent;
    bool finished = false;
};

/// The orbit of the equations as written, after its transient. Without `[run] duration`, it starts
/// beside a singular cycle and is timed by that, or else runs from the initial values to the rest.
Simulation simulate(const Layers& layers, const Limit& limit, const cluster::World& world,
                    const Poll& poll);

} // namespace trophic::analysis::slow_fast
