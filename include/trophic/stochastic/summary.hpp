#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace trophic::stochastic {

/// The moments and extremes of a sample. A NaN in it makes the mean NaN.
struct Summary {
    static Summary of(std::span<const double> values);

    /// Takes in another sample, by Pebay's formulas for central moments.
    void merge(const Summary& other);

    [[nodiscard]] double variance() const { return count > 1 ? squares / (count - 1) : NAN; }
    [[nodiscard]] double deviation() const { return std::sqrt(variance()); }
    /// Standard errors, if the values are independent.
    [[nodiscard]] double error_of_mean() const { return std::sqrt(variance() / count); }
    [[nodiscard]] double error_of_deviation() const;

    // Checkpoints hold these, in this order.
    double count = 0;
    double mean = 0;
    double squares = 0; ///< the sum over the sample of the squared distance from its mean
    double cubes = 0;
    double fourth_powers = 0;
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    double zeros = 0;
};

constexpr std::size_t doubles_in_summary = sizeof(Summary) / sizeof(double);
/// Adds to the end of `numbers`.
void pack(std::span<const Summary> summaries, std::vector<double>& numbers);
std::vector<Summary> unpack(std::span<const double> numbers);

/// The standard error of a share. Half a case is added to each side, so it is never 0.
double error_of_share(double cases, double count);

} // namespace trophic::stochastic
