#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <vector>

namespace trophic::solve {

using Place = std::array<double, 2>;

struct Window {
    Place low;
    Place high;

    [[nodiscard]] double width(std::size_t i) const { return high[i] - low[i]; }
    /// The place at these shares of the two sides.
    [[nodiscard]] Place at(double u, double v) const {
        return {low[0] + u * width(0), low[1] + v * width(1)};
    }
    /// In widths of the window.
    [[nodiscard]] double distance(Place a, Place b) const {
        return std::hypot((a[0] - b[0]) / width(0), (a[1] - b[1]) / width(1));
    }
    [[nodiscard]] bool holds(Place p) const {
        return low[0] <= p[0] && p[0] <= high[0] && low[1] <= p[1] && p[1] <= high[1];
    }
    /// With the same centre.
    [[nodiscard]] Window scaled(double factor) const {
        return {at(0.5 - factor / 2, 0.5 - factor / 2), at(0.5 + factor / 2, 0.5 + factor / 2)};
    }
    void include(Place p);
};

/// The curves on which `f` is zero, by marching squares on `cells` by `cells`. Their points are
/// roots to rounding, never poles. A closed curve ends with its first point.
std::vector<std::vector<Place>> contours(const std::function<double(Place)>& f,
                                         const Window& window, std::size_t cells);

} // namespace trophic::solve
