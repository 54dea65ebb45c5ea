#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis::trajectory {

/// A trajectory at each point of a grid or design.
std::unique_ptr<Analysis> make_family(input::Input& input);

} // namespace trophic::analysis::trajectory
