#pragma once

#include "trophic/lattice/field_statistics.hpp"

#include <optional>
#include <string_view>

namespace trophic::lattice {

/// In rising order of activity: a lattice has the pattern of its most active variable.
enum class Pattern { extinct, uniform, frozen, moving };

std::string_view name_of(Pattern pattern);

/// What one variable has come to, from its last count and its `Simulation::change` in the last
/// generation, or in unit time if a generation is shorter. It is extinct if it occupies no site,
/// uniform if its standard deviation is below 1e-4 of its mean, and frozen if the change is below
/// 1e-4.
Pattern pattern_of(const Count& count, double change, const Geometry& geometry);

/// The sites a generation by which the occupied range spreads, along the row or column on which it
/// is fastest; nothing if it does not keep spreading. `extents` has a `Count::extent` for each
/// generation. A front gathers speed, so this is the mean over the last quarter of the generations
/// before it met the edge. With their `times`, it is in sites in unit time, and is fitted to that
/// quarter.
std::optional<double> front_speed(std::span<const Extent> extents, const Geometry& geometry,
                                  std::span<const double> times = {});

/// The middle of a field, on which its texture is measured.
struct Sample {
    explicit Sample(const Geometry& geometry);

    Range rows;
    Range columns;
    bool periodic;              ///< whether it is the whole of a periodic lattice
    std::vector<double> values; ///< row after row; the caller fills them in

    /// In sites: where the power spectrum, summed over all directions, has its peak. Nothing if
    /// longer waves are as strong, as they are for a front or a single patch.
    [[nodiscard]] std::optional<double> wavelength() const;
    /// The greatest second difference over the range: 2 for a lone spike, 1 for a step, and about
    /// 20 / w^2 for a wave of w sites.
    [[nodiscard]] double roughness() const;
};

} // namespace trophic::lattice
