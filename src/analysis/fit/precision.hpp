#pragma once

#include "likelihood.hpp"

namespace trophic::analysis::fit {

/// The linearised problem at the estimate, and the level of its 95% intervals.
///
/// For least squares it rests on the normal equations, with the variance as the sum of squares over
/// the degrees of freedom, and on Student's law; this is exact for a linear model. For a likelihood
/// it rests on the observed information, from differences of the exact gradient, and on the normal
/// law.
class Precision {
public:
    /// The likelihood must exist at the `estimate`.
    Precision(const Question& question, Likelihood& likelihood, const Vector& estimate);

    [[nodiscard]] bool has_effect(std::size_t j) const { return lengths_[j] > 0; }
    [[nodiscard]] bool determined(std::size_t j) const;
    /// The standard error of an unknown; NaN unless it is determined.
    [[nodiscard]] double error(std::size_t j) const;
    /// That of a quantity with these derivatives by the unknowns.
    [[nodiscard]] double error(std::span<const double> slopes) const;
    [[nodiscard]] double correlation(std::size_t i, std::size_t j) const;

    Quadratic at;
    bool stationary = false;  ///< whether the estimate is a minimum, as intervals need it to be
    double upper_point = NAN; ///< how many standard errors a 95% interval reaches
    double threshold = NAN;   ///< by how much twice the log-likelihood falls at its ends

private:
    void invert(const Matrix& information);

    double variance_ = 1; ///< over that which the likelihood takes
    Vector lengths_;      ///< the roots of the information's diagonal
    Matrix inverse_;      ///< of the information, scaled by those
};

} // namespace trophic::analysis::fit
