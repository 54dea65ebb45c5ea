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

} // namespace trophic::analysis
