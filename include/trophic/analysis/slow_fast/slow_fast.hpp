#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

Registration slow_fast_registration();

} // namespace trophic::analysis
