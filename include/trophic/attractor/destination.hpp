#pragma once

#include "trophic/attractor/atlas.hpp"
#include "trophic/orbit/voyage.hpp"

namespace trophic::attractor {

/// Why an orbit belongs to no attractor of an atlas. Result files hold these values.
enum class Miss {
    divergent,
    unsettled, ///< the time was too short to tell
    saddle,    ///< it stays on a fixed point or cycle that repels
    neutral,   ///< it stays on something that neither attracts nor repels
    transient, ///< it is still in chaos that other orbits leave
    unknown    ///< it has settled on an attractor that the atlas lacks
};

struct Destination {
    std::optional<std::size_t> hold; ///< of the atlas
    Miss miss = Miss::unsettled;     ///< if there is none
    Fate fate;                       ///< of an unknown attractor
};

/// Follows an orbit until a known attractor has it. If none does in time, finds out why.
orbit::Task<Destination> find_destination(orbit::Helm& helm, const Atlas& atlas,
                                          const Inquiry& inquiry, orbit::Dynamics::Point start);

/// The same for an orbit from `start` whose `fate` is known.
orbit::Task<Destination> place(orbit::Helm& helm, const Atlas& atlas, const Inquiry& inquiry,
                               orbit::Dynamics::Point start, Fate fate);

} // namespace trophic::attractor
