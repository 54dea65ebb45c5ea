#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis::spatial {

/// A whole lattice for each point of the grid, each on one rank. Only their totals are kept. One
/// that breaks down says so and has NaN from then on; the rest go on.
std::unique_ptr<Analysis> make_family(input::Input& input, const store::Reader* stored);

} // namespace trophic::analysis::spatial
