#pragma once

#include "trophic/store/records.hpp"

namespace trophic::analysis {

/// Points of a grid, as runs of consecutive ones.
struct Runs {
    /// In rising order.
    void add(std::uint64_t point);
    [[nodiscard]] std::uint64_t size() const;

    std::vector<std::pair<std::uint64_t, std::uint64_t>> runs; ///< first and count
};

/// The points that a file does not hold, or holds damaged.
Runs pending_points(const store::RecordTable& table, const store::Reader& file);

} // namespace trophic::analysis
