#pragma once

#include "archive.hpp"
#include "trophic/analysis/analysis.hpp"

/// What a trajectory's file says, for people and for other programs.
namespace trophic::analysis::trajectory {

Json summarise(const Question& question, const Archive& archive, const store::Reader& file);
Json annotate(const Question& question, const Archive& archive, const store::Reader& file);
std::string describe(const Json& summary);
void export_csv(const Question& question, const Archive& archive, const store::Reader& file,
                Csv& csv);

} // namespace trophic::analysis::trajectory
