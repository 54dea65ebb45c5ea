#pragma once

#include "appearance.hpp"
#include "trophic/analysis/axes.hpp"

namespace trophic::analysis::spatial {

/// The datasets of a grid of lattices. A point's record is each variable's totals, and then each
/// variable's `Appearance`.
struct FamilyLayout {
    /// Before format 4 a file has neither the appearances nor `under_way`.
    FamilyLayout(const Setup& setup, const input::Grid& grid, int version);

    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    [[nodiscard]] bool has_appearances() const { return under_way.has_value(); }

    store::RootNames root;
    Axes axes;
    store::Dataset generations;
    store::RecordTable table;
    /// Lattices that were not finished at a checkpoint, each in the slot of its point modulo their
    /// number: its point, its generation, its fields, and its totals and extents so far.
    std::optional<store::RecordTable> under_way;
};

} // namespace trophic::analysis::spatial
