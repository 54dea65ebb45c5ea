#pragma once

#include "trophic/solve/dense.hpp"

#include <functional>
#include <optional>

namespace trophic::solve {

/// A function near a point. Its `curvature` is positive semi-definite, and stands in for the
/// Hessian: Gauss and Newton's for a sum of squares, and Fisher's information for a likelihood.
struct Quadratic {
    double value = 0;
    Vector gradient;
    Matrix curvature;

    explicit Quadratic(std::size_t size = 0) : gradient(size), curvature(size, size) {}
    /// Adds a term that depends on the point through one quantity, which has these `slopes`.
    void add(std::span<const double> slopes, double first, double second);
};

struct Descent {
    Vector lower;
    Vector upper;
    double longest_step; ///< along any axis
    double least_gain;   ///< it ends when no more than this is to be had
    int most_trials;
};

/// Moves `x` downhill within the bounds, by Levenberg and Marquardt's method with a trust region.
/// The axes should be scaled alike. `f` gives nothing where it has no value, and `at` is `f` at
/// `x`.
void minimise(const std::function<std::optional<Quadratic>(const Vector&)>& f,
              const Descent& descent, Vector& x, Quadratic& at);

} // namespace trophic::solve
