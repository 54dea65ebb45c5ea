#pragma once

#include "archive.hpp"
#include "trophic/survey/session.hpp"

namespace trophic::analysis::trajectory {

/// Collective. Traces what the file lacks, track after track. The master alone computes.
cluster::Outcome record(const Question& question, const Archive& archive, survey::Session& session);

} // namespace trophic::analysis::trajectory
