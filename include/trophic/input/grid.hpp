#pragma once

#include "trophic/model/model.hpp"

namespace trophic::input {

struct Axis {
    std::string name;
    /// The parameter, or the variable whose initial value it sets; nothing for the axis `seed`.
    std::optional<model::Symbol> symbol;
    std::vector<double> values;
    bool logarithmic = false;
    model::Source source; ///< its name in the input
};

/// The points of `[grid]`, numbered with the last axis running fastest. No axis is one point.
struct Grid {
    std::vector<Axis> axes;
    /// Whether it is a `[design]`. Its axes are then the columns of a table, and its points the
    /// rows.
    bool design = false;

    [[nodiscard]] std::uint64_t size() const;
    [[nodiscard]] std::vector<std::uint64_t> shape() const;
    /// How far apart the points are that are neighbours on an axis.
    [[nodiscard]] std::uint64_t stride(std::size_t axis) const;
    /// Each axis's value at `point`.
    [[nodiscard]] std::vector<double> coordinates(std::uint64_t point) const;
    /// The free symbols of a `model::System` whose parameter `j` is the coordinate on axis `j`.
    [[nodiscard]] std::vector<model::Symbol> symbols() const;
};

class Input;

/// Reads `[grid]` or `[design]`.
Grid read_grid(Input& input);

} // namespace trophic::input
