#pragma once

#include "trophic/stochastic/summary.hpp"

#include <array>
#include <cstdint>
#include <functional>

namespace trophic::analysis::ensemble {

constexpr std::array<double, 5> probabilities{0.025, 0.25, 0.5, 0.75, 0.975};

/// The quantiles at the `probabilities`, and then their standard errors.
using Quantiles = std::array<double, 2 * probabilities.size()>;

/// Of a whole sample: the least value at which its distribution function reaches each probability.
Quantiles quantiles_of_sorted(std::span<const double> sorted);

/// The bins in which the values of one cell are counted, so that no value need be kept.
///
/// Their edges are order statistics of the first block of replicates, close together around each
/// quantile. A value that comes twice there, such as 0, has a bin of its own, and so is found
/// exactly. Bin k takes the values above edge k - 1, up to edge k.
class Bins {
public:
    static constexpr std::size_t count = 128;

    explicit Bins(std::span<const double> sorted_block);

    void add(std::span<const double> values, std::span<std::uint64_t> counts) const;
    /// `finite` has the least and the greatest value.
    [[nodiscard]] Quantiles quantiles(std::span<const std::uint64_t> counts,
                                      const stochastic::Summary& finite) const;
    [[nodiscard]] std::span<const double> edges() const { return edges_; }

private:
    [[nodiscard]] double quantile(double probability, std::span<const std::uint64_t> counts,
                                  double total, const stochastic::Summary& finite) const;

    std::array<double, count> edges_{}; ///< filled up with infinity
    std::size_t first_stride_ = 0;      ///< of a binary search among those in use
    bool whole_ = true;                 ///< whether the values are whole numbers
};

} // namespace trophic::analysis::ensemble
