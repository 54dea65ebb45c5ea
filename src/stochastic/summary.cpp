#include "trophic/stochastic/summary.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace trophic::stochastic {
namespace {

using Packed = std::array<double, doubles_in_summary>;

/// Calls `add` with each value and one of several running sums, which need not wait for each other.
template <class Sums, class Add>
std::array<Sums, 4> in_parallel_sums(std::span<const double> values, Sums start, Add add) {
    std::array<Sums, 4> sums{start, start, start, start};
    std::size_t k = 0;
    for (; k + sums.size() <= values.size(); k += sums.size()) {
        add(sums[0], values[k]);
        add(sums[1], values[k + 1]);
        add(sums[2], values[k + 2]);
        add(sums[3], values[k + 3]);
    }
    for (; k < values.size(); ++k)
        add(sums[0], values[k]);
    return sums;
}

} // namespace

Summary Summary::of(std::span<const double> values) {
    Summary summary{.count = static_cast<double>(values.size())};
    if (values.empty())
        return summary;
    using Three = std::array<double, 3>;
    const auto add_plain = [](Three& sums, double x) {
        sums = {sums[0] + x, std::min(sums[1], x), std::max(sums[2], x)};
    };
    for (const Three& sums : in_parallel_sums(values, Three{0, HUGE_VAL, -HUGE_VAL}, add_plain)) {
        summary.mean += sums[0];
        summary.low = std::min(summary.low, sums[1]);
        summary.high = std::max(summary.high, sums[2]);
    }
    // Rounding must not take the mean of equal values away from them.
    summary.mean =
        std::clamp(summary.mean / summary.count, std::min(summary.low, summary.high), summary.high);
    const auto add_central = [mean = summary.mean](Three& sums, double x) {
        const double square = (x - mean) * (x - mean);
        sums = {sums[0] + square, sums[1] + square * (x - mean), sums[2] + square * square};
    };
    for (const Three& sums : in_parallel_sums(values, Three{}, add_central)) {
        summary.squares += sums[0];
        summary.cubes += sums[1];
        summary.fourth_powers += sums[2];
    }
    if (summary.low <= 0 && summary.high >= 0)
        summary.zeros = static_cast<double>(std::ranges::count(values, 0.0));
    return summary;
}

void Summary::merge(const Summary& other) {
    if (count == 0 || other.count == 0) {
        *this = count == 0 ? other : *this;
        return;
    }
    const double total = count + other.count;
    const double a = count / total;
    const double b = other.count / total;
    const double d = other.mean - mean;
    const double cross = d * d * total * a * b;
    fourth_powers += other.fourth_powers + cross * d * d * (a * a - a * b + b * b) +
                     6 * d * d * (a * a * other.squares + b * b * squares) +
                     4 * d * (a * other.cubes - b * cubes);
    cubes += other.cubes + cross * d * (a - b) + 3 * d * (a * other.squares - b * squares);
    squares += other.squares + cross;
    mean = std::isfinite(d) ? mean + d * b : mean + other.mean;
    count = total;
    low = std::min(low, other.low);
    high = std::max(high, other.high);
    zeros += other.zeros;
}

double Summary::error_of_deviation() const {
    if (squares == 0 && count > 1)
        return 0;
    const double kurtosis = fourth_powers / squares * count / squares;
    return 0.5 * deviation() *
           std::sqrt(std::max(kurtosis - (count - 3) / (count - 1), 0.0) / count);
}

void pack(std::span<const Summary> summaries, std::vector<double>& numbers) {
    for (const Summary& summary : summaries)
        std::ranges::copy(std::bit_cast<Packed>(summary), std::back_inserter(numbers));
}

std::vector<Summary> unpack(std::span<const double> numbers) {
    std::vector<Summary> summaries;
    for (Packed one{}; !numbers.empty(); numbers = numbers.subspan(one.size())) {
        std::ranges::copy(numbers.first(one.size()), one.begin());
        summaries.push_back(std::bit_cast<Summary>(one));
    }
    return summaries;
}

double error_of_share(double cases, double count) {
    const double share = (cases + 0.5) / (count + 1);
    return std::sqrt(share * (1 - share) / (count + 1));
}

} // namespace trophic::stochastic
