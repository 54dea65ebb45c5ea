#pragma once

#include "trophic/lattice/geometry.hpp"
#include "trophic/model/model.hpp"

namespace trophic::lattice {

/// Noise from Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011), whose key is the seed and whose
/// counter is the site and the stream. A site's value depends on nothing else: not on the rank
/// that asks for it, nor on the size of the lattice.
struct Noise {
    std::uint64_t seed;
    std::uint32_t stream;

    /// On [0, 1).
    [[nodiscard]] double uniform(std::int64_t row, std::int64_t column) const;
    /// With mean 0 and variance 1, by Box and Muller's transform.
    [[nodiscard]] double normal(std::int64_t row, std::int64_t column) const;
};

/// What varies from site to site before anything lives there: a model's fields.
struct Landscape {
    std::span<const model::SpatialField> fields;
    std::uint64_t seed;
    /// Part of a row of the model's nth raster.
    std::function<std::vector<double>(std::size_t n, std::int64_t row, Range columns)> raster;

    /// For draws at a site, whose member is its number when the rows are laid end to end.
    model::NoiseStream noise;
    std::int64_t width = 0;

    using Visitor =
        std::function<void(std::int64_t row, std::int64_t column, std::span<const double> values)>;
    /// Evaluates `formulas`, which use fields and draws alone, at each site of a rectangle.
    void survey(std::span<const model::Expr> formulas, Range rows, Range columns,
                const Visitor& visit) const;
};

} // namespace trophic::lattice
