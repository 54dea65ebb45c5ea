#pragma once

#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis {

/// The input's grid as it appears in a result file.
struct Axes {
    /// Claims a name for each axis's scale.
    Axes(const input::Grid& grid, store::RootNames& root);

    /// A dataset with a value at each point, or with a last axis of `inner` as well.
    [[nodiscard]] store::Dataset field(std::string name, store::Type type, std::string long_name,
                                       const store::Dataset* inner = nullptr) const;

    /// For a summary: each axis's `name`, `dataset`, `size`, `logarithmic` and `initial`.
    [[nodiscard]] Json summary() const;

    std::vector<store::Dataset> scales;

private:
    const input::Grid& grid_;
};

/// Points of a grid, as runs of consecutive ones.
struct Runs {
    /// In rising order.
    void add(std::uint64_t point);
    [[nodiscard]] std::uint64_t size() const;

    std::vector<std::pair<std::uint64_t, std::uint64_t>> runs; ///< first and count
};

/// The points that a file does not hold, or holds damaged.
Runs pending_points(const store::RecordTable& table, const store::Reader& file);

/// Refuses noise, rasters, `row`, `column` and the axis `seed`, for an analysis without a lattice.
void require_no_fields(const input::Input& input);

/// An object with each of `values` under its name.
Json keyed(std::span<const std::string> names, std::span<const double> values);

} // namespace trophic::analysis
