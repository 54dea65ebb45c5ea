#pragma once

#include "trophic/lattice/geometry.hpp"

#include <array>
#include <span>

namespace trophic::lattice {

/// A rectangle of numbers within a larger array.
struct Rectangle {
    double* first;
    std::int64_t pitch;
    Offset size;

    [[nodiscard]] std::span<double> row(std::int64_t i) const {
        return {first + i * pitch, static_cast<std::size_t>(size.dx)};
    }
    /// Where row 0 and column 0 lie, seen from its centre.
    [[nodiscard]] std::array<double, 2> corner() const {
        return {0.5 * static_cast<double>(1 - size.dy), 0.5 * static_cast<double>(1 - size.dx)};
    }
};

/// The slopes along rows and columns of an exponential weight, exp(tilt . x).
using Tilt = std::array<double, 2>;

/// The tilt at which a transform has the least relative error at `target`, which is counted from
/// the centre of the `sources`. It minimises the product of the norms of the tilted sources and
/// kernel, over the weight at the target. The logarithm of that is convex, and is taken from a
/// sample.
Tilt best_tilt(const Rectangle& sources, const Rectangle& kernel, std::array<double, 2> target);

} // namespace trophic::lattice
