#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// The growth of small ripples on each uniform equilibrium.
Registration dispersion_registration();

} // namespace trophic::analysis
