#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis::spatial {

/// One lattice, split over the ranks, with its snapshots and its counts in every generation.
std::unique_ptr<Analysis> make_single(input::Input& input, const store::Reader* stored);

} // namespace trophic::analysis::spatial
