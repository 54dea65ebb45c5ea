#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// `analysis = lattice`: one lattice split over the ranks, or a whole one for each point of a grid.
Registration lattice_registration();

} // namespace trophic::analysis
