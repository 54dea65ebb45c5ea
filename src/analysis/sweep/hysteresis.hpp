#pragma once

#include "ledger.hpp"

namespace trophic::analysis::sweep {

/// The points of the grid at which the way up and the way down are both stored, and are plainly
/// on different attractors.
Runs differing_points(const Question& question, const Ledger& ledger, const store::Reader& file);

} // namespace trophic::analysis::sweep
