#pragma once

#include "trophic/analysis/analysis.hpp"
#include "trophic/solve/dense.hpp"

namespace trophic::analysis::fit {

using solve::Matrix;
using solve::Vector;

/// The observations, as the result file keeps them.
struct Data {
    /// From `stored`, or if that is null from the table that `[fit] data` names.
    Data(input::Input& input, const store::Reader* stored);

    [[nodiscard]] store::Dataset dataset() const;

    [[nodiscard]] std::size_t rows() const { return cells_.size() / width_; }
    [[nodiscard]] double time(std::size_t row) const { return cells_[row * width_]; }
    /// NaN if it is missing.
    [[nodiscard]] double value(std::size_t row, std::size_t variable) const {
        return cells_[row * width_ + 1 + variable];
    }
    /// How many values the first `rows` have.
    [[nodiscard]] std::size_t count(std::size_t rows) const;

private:
    void read(input::Input& input);

    std::size_t width_;
    Vector cells_; ///< in each row the time, then every variable
};

} // namespace trophic::analysis::fit
