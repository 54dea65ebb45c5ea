#pragma once

#include "precision.hpp"
#include "trophic/analysis/findings.hpp"

namespace trophic::analysis::fit {

/// Adds the data, the fitted values, the residuals and the curves with their bands. The summary's
/// `datasets` names them.
void add_curves(const Question& question, Likelihood& likelihood, const Vector& estimate,
                const Precision& precision, store::RootNames& root, Findings& findings);

} // namespace trophic::analysis::fit
