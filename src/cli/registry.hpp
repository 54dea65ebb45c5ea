#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::cli {

std::span<const analysis::Registration> analyses();

/// The common keys, then those of each analysis.
std::span<const input::Key> all_keys();

} // namespace trophic::cli
