#pragma once

#include "archive.hpp"

namespace trophic::analysis::trajectory {

/// The maxima of a flow's observed variable over its last stored samples, for the return map.
///
/// Samples may be too far apart to show a sharp peak. So the orbit is stepped again from each
/// sample to the next, and the solver finds its extrema.
solve::Vector find_maxima(const Question& question, const Track& main, const store::Reader& file,
                          std::uint64_t stored);

} // namespace trophic::analysis::trajectory
