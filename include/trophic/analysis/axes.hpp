#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// The input's grid as it appears in a result file. A design has the one scale `sample`, and a
/// dataset over it for each of its columns.
struct Axes {
    /// Claims a name for each axis's scale.
    Axes(const input::Grid& grid, store::RootNames& root);

    /// A dataset with a value at each point, or with a last axis of `inner` as well.
    [[nodiscard]] store::Dataset field(std::string name, store::Type type, std::string long_name,
                                       const store::Dataset* inner = nullptr) const;

    /// The scales, and a design's columns.
    [[nodiscard]] std::vector<store::Dataset> datasets() const;

    /// For a summary: each axis's `name`, `dataset`, `size`, `logarithmic` and `initial`. The axis
    /// of a design has the like for its `columns`.
    [[nodiscard]] Json summary() const;

    /// The first cells of a table's heading, and of the row of a point.
    void export_names(Csv& csv) const;
    void export_point(std::uint64_t point, Csv& csv) const;

    std::vector<store::Dataset> scales;

private:
    const input::Grid& grid_;
    std::vector<store::Dataset> columns_; ///< the values of each of the grid's axes
};

} // namespace trophic::analysis
