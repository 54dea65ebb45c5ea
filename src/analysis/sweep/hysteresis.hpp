#pragma once

#include "ledger.hpp"

namespace trophic::analysis::sweep {

/// The points of the grid, from `first` to below `last`, at which the way up and the way down are
/// both stored, and are plainly on different attractors.
Runs differing_points(const Question& question, const Ledger& ledger, const store::Reader& file,
                      std::uint64_t first, std::uint64_t last);

} // namespace trophic::analysis::sweep
