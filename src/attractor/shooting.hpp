#pragma once

#include "lap.hpp"

namespace trophic::attractor {

/// What came of a search for a cycle.
struct Shot {
    /// A cycle that attracts the orbit, or any other that the orbit is on already.
    std::optional<Fate> cycle;
    /// The leading multiplier of the orbit's own lap.
    Multiplier first{NAN, NAN};
    double steps = 0;
};

/// Looks for a cycle of about this `time` near the orbit, by Newton's method on its laps (single
/// shooting). The orbit is then put back as it was.
orbit::Task<Shot> shoot(orbit::Helm& helm, const Inquiry& inquiry, const Scales& scales,
                        double forcing_period, double time);

} // namespace trophic::attractor
