#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// `analysis = trajectory`: one orbit, sampled at even times.
Registration trajectory_registration();

} // namespace trophic::analysis
