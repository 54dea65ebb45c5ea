#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

Registration persistence_registration();

} // namespace trophic::analysis
