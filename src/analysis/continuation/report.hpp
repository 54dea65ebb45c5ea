#pragma once

#include "question.hpp"
#include "trophic/analysis/findings.hpp"

/// A diagram as it is told: in a summary, in words, and in datasets.
namespace trophic::analysis::continuation {

/// With `done` at 0.
Json summarise_diagram(const Question& question, const bifurcation::Diagram& diagram);
std::string describe_summary(const Json& summary);

/// Adds the points of all branches, end to end, and names their datasets in the summary.
void tabulate(const Question& question, const bifurcation::Diagram& diagram, Findings& findings);
void export_points(const Json& summary, const store::Reader& file, Csv& csv);

} // namespace trophic::analysis::continuation
