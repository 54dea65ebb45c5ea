#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// Many replicates of a noisy model, and their statistics over time.
Registration ensemble_registration();

} // namespace trophic::analysis
