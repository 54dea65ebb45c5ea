#pragma once

#include "tables.hpp"

namespace trophic::analysis::basins {

/// Collective. Finds attractors and sorts the starts by turns, until no new attractor turns up,
/// and then writes the labels. Each step can be repeated, so a run resumes from any of them.
///
/// Throws, once the file is complete, if there were too many attractors.
cluster::Outcome work_in_rounds(const Question& question, const Tables& tables,
                                survey::Session& session);

} // namespace trophic::analysis::basins
