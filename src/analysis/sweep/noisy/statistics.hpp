#pragma once

#include "observer.hpp"

namespace trophic::analysis::sweep::noisy {

/// A statistic of a path, with what each stretch alone would make of it.
struct Statistic {
    double value;
    solve::Vector by_stretch;

    [[nodiscard]] double error() const {
        return stochastic::Summary::of(by_stretch).error_of_mean();
    }
};

Statistic mean_of(const Series& series, std::size_t quantity);
Statistic variance_of(const Series& series, std::size_t quantity);
/// 1 - E[(x(t + lag) - x(t))^2] / (2 Var x). It is NaN if x is constant.
Statistic autocorrelation_of(const Series& series, std::size_t quantity);
Statistic exponent_of(const Series& series, std::size_t number);

/// Whether some variables together are not zero at the end, nor on their way to it: their
/// logarithm does not fall by more than three standard errors.
bool survives(const Series& series, const model::VariableSet& members);
/// Whether a variable drifts, or wanders so slowly that the stretches are not independent.
bool is_unsettled(const Series& series, std::size_t variable, bool is_population);

/// The means, variances and exponents of two runs on the same Wiener paths.
std::vector<stochastic::Comparison> compare(const Series& coarse, const Series& fine);

} // namespace trophic::analysis::sweep::noisy
