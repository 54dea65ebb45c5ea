#pragma once

#include <array>
#include <cstddef>

namespace trophic::bifurcation {

/// Collocation at Gauss's points on [0, 1]. A polynomial is given by its values at 0 and at the
/// stages, and its value at 1 is then accurate to twice the degree.
struct Gauss {
    /// An even degree never turns a multiplier's sign, however stiff the interval.
    static constexpr std::size_t stages = 6;
    /// One number for each node, to be summed against the polynomial's values.
    using Row = std::array<double, stages + 1>;

    Row nodes{};
    Row quadrature{};
    /// `slopes[i]` gives the derivative at node i.
    std::array<Row, stages + 1> slopes{};
    Row end{};     ///< gives the value at 1
    Row leading{}; ///< gives the coefficient of the highest power

    /// Gives the value at `s`.
    [[nodiscard]] Row basis(double s) const;
};

const Gauss& gauss();

} // namespace trophic::bifurcation
