#pragma once

#include "trophic/analysis/axes.hpp"

namespace trophic::analysis {

/// A result that is a few plain numbers at each point of the grid.
class Tabulation {
public:
    /// Makes the datasets, and claims the names that come from the model.
    using Fields = std::function<std::vector<store::Dataset>(const Axes&, store::RootNames&)>;

    /// `root` has the analysis's own names reserved.
    Tabulation(const input::Grid& grid, store::RootNames root, const Fields& make_fields);

    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    /// A row for each point that is stored: its coordinates and its record.
    void export_csv(const store::Reader& file, Csv& csv) const;

    Axes axes;
    std::vector<store::Dataset> fields;
    store::RecordTable table;
};

} // namespace trophic::analysis
