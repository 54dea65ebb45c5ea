#pragma once

#include "trophic/analysis/outputs.hpp"
#include "trophic/analysis/stepping.hpp"
#include "trophic/attractor/classification.hpp"

namespace trophic::analysis::basins {

/// What the input asks. The starts that share their parameters are a *slice* of the grid; without
/// an axis over a parameter there is one.
struct Question {
    Question(input::Input& input, const store::Reader* stored);

    [[nodiscard]] std::size_t slices() const {
        return parameter ? grid.axes[*parameter].values.size() : 1;
    }
    [[nodiscard]] std::uint64_t starts_in_slice() const { return grid.size() / slices(); }
    [[nodiscard]] std::size_t slice_of(std::uint64_t point) const {
        return parameter ? point / grid.stride(*parameter) % slices() : 0;
    }
    /// The point of the grid that is a slice's `start`th.
    [[nodiscard]] std::uint64_t point_at(std::size_t slice, std::uint64_t start) const;

    const input::Grid& grid;
    std::vector<std::string> variables;
    std::optional<std::size_t> parameter; ///< the axis over one
    Outputs outputs;
    orbit::Dynamics dynamics;
    attractor::ClassifyOptions options;
    input::Setting most_attractors; ///< in one slice
};

std::vector<input::Key> keys();

} // namespace trophic::analysis::basins
