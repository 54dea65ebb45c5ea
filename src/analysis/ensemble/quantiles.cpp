#include "quantiles.hpp"

#include "trophic/model/variates.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace trophic::analysis::ensemble {
namespace {

/// A quantile's error is half the distance between those a standard error of the share away.
Quantiles with_errors(double total, const std::function<double(double)>& quantile) {
    Quantiles found{};
    for (std::size_t k = 0; k < probabilities.size(); ++k) {
        const double p = probabilities.at(k);
        const double spread = std::sqrt(p * (1 - p) / total);
        found.at(k) = quantile(p);
        // So few values say nothing of what lies beyond them.
        found.at(probabilities.size() + k) =
            p > spread && p + spread < 1 ? (quantile(p + spread) - quantile(p - spread)) / 2 : NAN;
    }
    return found;
}

} // namespace

Quantiles quantiles_of_sorted(std::span<const double> sorted) {
    const auto total = static_cast<double>(sorted.size());
    return with_errors(total, [&](double p) {
        return sorted[static_cast<std::size_t>(std::max(std::ceil(p * total - 1e-9), 1.0)) - 1];
    });
}

Bins::Bins(std::span<const double> sorted_block) {
    edges_.fill(HUGE_VAL);
    std::size_t used = 0;
    const auto put = [&](double edge) {
        if (edge < HUGE_VAL && (used == 0 || edge > edges_.at(used - 1)))
            edges_.at(used++) = edge;
    };
    const auto size = std::ssize(sorted_block);
    for (const double p : probabilities) {
        // These reach about four standard errors of the block's own quantile to each side.
        const bool in_tail = p < 0.1 || p > 0.9;
        const std::ptrdiff_t stride = in_tail ? 2 : 8;
        const std::ptrdiff_t reach = in_tail ? 6 : 5;
        const auto centre = static_cast<std::ptrdiff_t>(p * static_cast<double>(size));
        for (std::ptrdiff_t k = -reach; k <= reach; ++k) {
            const auto place =
                sorted_block.begin() + std::clamp<std::ptrdiff_t>(centre + k * stride, 0, size - 1);
            if ((place > sorted_block.begin() && place[-1] == *place) ||
                (place + 1 < sorted_block.end() && place[1] == *place))
                put(std::nextafter(*place, -HUGE_VAL));
            put(*place);
            whole_ = whole_ && *place == std::floor(*place);
        }
    }
    first_stride_ = std::bit_floor(used);
}

void Bins::add(std::span<const double> values, std::span<std::uint64_t> counts) const {
    // Several searches at once, and without a branch, since none could be foreseen.
    constexpr std::size_t at_once = 8;
    for (; !values.empty(); values = values.subspan(std::min(at_once, values.size()))) {
        std::array<double, at_once> x{};
        std::array<std::size_t, at_once> bins{};
        std::copy_n(values.begin(), std::min(at_once, values.size()), x.begin());
        for (std::size_t stride = first_stride_; stride > 0; stride /= 2)
#pragma GCC unroll 8
            for (std::size_t k = 0; k < at_once; ++k)
                bins[k] += stride * static_cast<std::size_t>(edges_[bins[k] + stride - 1] < x[k]);
        for (std::size_t k = 0; k < std::min(at_once, values.size()); ++k)
            ++counts[bins[k]];
    }
}

double Bins::quantile(double probability, std::span<const std::uint64_t> counts, double total,
                      const stochastic::Summary& finite) const {
    const double rank = probability * total - 1e-9;
    if (rank > finite.count)
        return HUGE_VAL;
    std::size_t bin = 0;
    double below = 0;
    while (below + static_cast<double>(counts[bin]) < rank)
        below += static_cast<double>(counts[bin++]);
    const double above = std::min(below + static_cast<double>(counts[bin]), finite.count);
    const double low = bin > 0 ? std::max(edges_.at(bin - 1), finite.low) : finite.low;
    const double high = std::min(edges_.at(bin), finite.high);
    if (std::nextafter(low, HUGE_VAL) >= high)
        return high;
    // On the scale on which a normal distribution function is straight, others are nearly so.
    const auto probit = [&](double part) {
        return model::variates::normal_quantile(std::clamp(part, 0.5, total - 0.5) / total);
    };
    const double share = (probit(rank) - probit(below)) / (probit(above) - probit(below));
    const double value = std::lerp(low, high, share);
    return whole_ ? std::min(std::ceil(value), std::floor(high)) : value;
}

Quantiles Bins::quantiles(std::span<const std::uint64_t> counts,
                          const stochastic::Summary& finite) const {
    const auto total =
        static_cast<double>(std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}));
    return with_errors(total, [&](double p) { return quantile(p, counts, total, finite); });
}

} // namespace trophic::analysis::ensemble
