#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// `analysis = continuation`: equilibria, cycles and their bifurcations, as parameters change.
Registration continuation_registration();

} // namespace trophic::analysis
