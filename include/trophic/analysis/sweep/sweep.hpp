#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// `analysis = sweep`: what the orbit settles on, at each point of a grid.
Registration sweep_registration();

} // namespace trophic::analysis
