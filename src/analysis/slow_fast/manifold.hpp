#pragma once

#include "question.hpp"

namespace trophic::analysis::slow_fast {

/// Draws the curves in `view` on which all variables but the slowest rest, and for three scales
/// slices of the surface on which the fast one does. Gives the members `folds`, `crossings`,
/// `branches` and `separation` of the summary.
Json study_manifold(const Question& question, const bifurcation::Box& view, Sketch& sketch);

} // namespace trophic::analysis::slow_fast
