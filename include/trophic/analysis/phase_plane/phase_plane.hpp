#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

Registration phase_plane_registration();

} // namespace trophic::analysis
