#pragma once

#include "trophic/lattice/plan.hpp"

namespace trophic::lattice {

/// The site that `i` is an image of, between mirrors just beyond the ends of a side.
inline std::int64_t mirrored(std::int64_t i, std::int64_t side) {
    i = i >= -side && i < 2 * side ? (i < 0 ? -1 - i : i) : cluster::wrap(i, 2 * side);
    return i < side ? i : 2 * side - 1 - i;
}

/// Where dispersers land for one segment: its own sites and, beyond a reflecting edge, their mirror
/// images. What lands on an image is folded back, so any kernel conserves, symmetric or not.
class Landing {
public:
    Landing(const Geometry& geometry, Offset reach, const RowSegment& segment);

    /// The segment's row and its images within reach of the lattice, in rising order.
    [[nodiscard]] std::span<const std::int64_t> rows() const { return rows_; }
    /// The segment's columns, with all their images if they have any within reach.
    [[nodiscard]] Range columns() const { return columns_; }
    /// The columns that dispersers come from.
    [[nodiscard]] Range sources() const { return sources_; }
    /// Whether `row` holds sites. If it does, and is within reach of an image, it is within reach
    /// of the segment too, since folding brings no two sites further apart.
    [[nodiscard]] bool has_row(std::int64_t row) const {
        return geometry_.periodic() || Range{0, geometry_.rows}.holds(row);
    }

    /// Writes the segment from `landed`, which has a value for each of `columns()`.
    void fold(const double* landed, double* result) const;

private:
    const Geometry& geometry_;
    Range segment_;
    std::vector<std::int64_t> rows_;
    Range columns_;
    Range sources_;
};

} // namespace trophic::lattice
