#pragma once

#include "lookout.hpp"

namespace trophic::attractor {

/// An equilibrium close to an orbit.
struct Rest {
    solve::Vector state;
    solve::Vector exponents; ///< from its eigenvalues, largest first
    Stability stability;
    double distance; ///< from the orbit, relative to the variables' sizes
    bool holds;      ///< whether it attracts, and the orbit is where that is plain
};

/// The equilibrium that Newton's method reaches from an orbit that is not forced, if it is close.
std::optional<Rest> rest_near(const orbit::Orbit& orbit, const Scales& scales);

/// The fate of an orbit that stays at `state`, but for its exponents and stability.
Fate fate_at_rest(const Inquiry& inquiry, const solve::Vector& state, double time);
Fate fate_at_rest(const Inquiry& inquiry, const Rest& rest, double time);

} // namespace trophic::attractor
