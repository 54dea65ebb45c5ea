#pragma once

#include "family_layout.hpp"

namespace trophic::analysis::trajectory {

/// What traces the orbits, or the noisy paths, of a grid. A job is a point.
std::unique_ptr<survey::Solver> make_solver(const Question& question, const FamilyLayout& layout);

} // namespace trophic::analysis::trajectory
