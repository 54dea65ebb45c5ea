#pragma once

#include "question.hpp"
#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis::trajectory {

/// Whether the model is an unforced map of one variable, which has a cobweb.
bool has_graph(const Question& question);

/// The graphs of such a map and of its chosen iterate, at these parameters, for orbits that span
/// `orbits`. Null if they span nothing.
Json graphs_of_map(const Question& question, solve::Range orbits,
                   std::span<const double> parameters);

} // namespace trophic::analysis::trajectory
