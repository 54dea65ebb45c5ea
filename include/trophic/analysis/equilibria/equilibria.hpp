#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// `analysis = equilibria`: all of them in the box, or their stability across a grid.
Registration equilibria_registration();

} // namespace trophic::analysis
