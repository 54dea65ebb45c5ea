#pragma once

#include "fitter.hpp"
#include "trophic/analysis/findings.hpp"

namespace trophic::analysis::fit {

/// Examines the best of the starts. `ends` holds what `Fitter::descend` gave for each.
Findings conclude(const Question& question, Fitter& fitter, std::span<const double> ends);

std::string describe_fit(const Json& summary);

void export_fit(const Json& summary, const store::Reader& file, Csv& csv);

} // namespace trophic::analysis::fit
