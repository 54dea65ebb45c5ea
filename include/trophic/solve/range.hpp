#pragma once

#include <algorithm>
#include <cmath>

namespace trophic::solve {

/// The numbers from `low` to `high`; by default none.
struct Range {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;

    void include(double x) { include(Range{x, x}); }
    void include(const Range& other) {
        low = std::min(low, other.low);
        high = std::max(high, other.high);
    }
    [[nodiscard]] double width() const { return high - low; }
    [[nodiscard]] double magnitude() const { return std::max(std::abs(low), std::abs(high)); }
    [[nodiscard]] bool holds(double x, double margin = 0) const {
        return low - margin <= x && x <= high + margin;
    }
};

} // namespace trophic::solve
