#pragma once

#include "trophic/analysis/analysis.hpp"
#include "trophic/attractor/classification.hpp"
#include "trophic/model/model.hpp"

namespace trophic::analysis {

/// A classification as a summary gives it, with the names of its variables and outputs.
Json summarise_classification(const attractor::Classification& classification,
                              std::span<const std::string> variables,
                              std::span<const std::string> outputs = {});

/// Why an orbit is undecided, and what can help, as in "its steps shrink without end; ...".
std::string describe_cause(attractor::Cause cause);

/// Advice to declare as angles the variables that only wind, if there are any. `names` are theirs.
std::string suggest_angles(const model::System& system, std::span<const std::string> names);

/// A summarised classification in one line, such as "periodic, period 4, cycle time 21.3, mixed
/// swings".
std::string describe_regime(const Json& classification);
/// Its exponents and each variable's range, in indented lines.
std::string describe_measures(const Json& classification);

} // namespace trophic::analysis
