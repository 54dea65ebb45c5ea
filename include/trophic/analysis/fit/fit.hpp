#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

Registration fit_registration();

} // namespace trophic::analysis
