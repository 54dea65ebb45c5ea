#pragma once

#include "trophic/analysis/noise.hpp"

namespace trophic::analysis::sweep::noisy {

/// The sweep of a noisy model: the statistics of one long path at each point.
std::unique_ptr<Analysis> make_sweep(input::Input& input, std::shared_ptr<Noise> noise);

} // namespace trophic::analysis::sweep::noisy
