#pragma once

#include "evidence.hpp"
#include "trophic/orbit/voyage.hpp"

namespace trophic::attractor {

/// The fate of an orbit that has run its whole duration. Only now does an equilibrium or a cycle
/// count that does not attract, if the orbit has stayed on it.
orbit::Task<Fate> verdict(orbit::Helm& helm, const Inquiry& inquiry, const Evidence& evidence,
                          const Lookout& lookout, double forcing_period);

} // namespace trophic::attractor
