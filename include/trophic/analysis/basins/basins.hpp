#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// `analysis = basins`: which attractor each start on a grid of initial values leads to.
Registration basins_registration();

} // namespace trophic::analysis
