#pragma once

#include "trophic/solve/dense.hpp"

#include <functional>

namespace trophic::solve {

/// Writes the residuals at `x` and their Jacobian. Returns false if they do not exist there.
using Residuals = std::function<bool(std::span<const double> x, Vector& values, Matrix& jacobian)>;

/// Moves `x` towards the least sum of squares between `lower` and `upper`, by TAO's bounded Newton
/// method with a trust region, on Gauss and Newton's Hessian. The unknowns should be scaled alike,
/// and the residuals to about 1 at most. An `x` without residuals stays.
void minimise_squares(const Residuals& residuals, std::span<double> x,
                      std::span<const double> lower, std::span<const double> upper);

} // namespace trophic::solve
