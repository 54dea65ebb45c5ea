#pragma once

#include "observations.hpp"
#include "trophic/solve/dense.hpp"

namespace trophic::analysis::fit {

using solve::Matrix;
using solve::Vector;

/// The rows of one orbit: a table, or one replicate in it.
struct Series {
    std::string label;
    std::size_t first = 0;
    std::size_t rows = 0;
    double start_time = 0; ///< the value of t at its first row
    std::string file;      ///< for messages
};

/// The observations, as the result file keeps them.
struct Data {
    /// From `stored`, or if that is null from the tables that `[fit] data` names.
    Data(input::Input& input, const Observations& observations, const store::Reader* stored);

    [[nodiscard]] std::vector<store::Dataset> datasets(int version) const;

    [[nodiscard]] std::size_t rows() const { return cells.size() / width; }
    /// As the table has it; for dates, in days from `first_day`.
    [[nodiscard]] double time(std::size_t row) const { return cells[row * width]; }
    /// NaN if it is missing.
    [[nodiscard]] double value(std::size_t row, std::size_t observation) const {
        return cells[row * width + 1 + observation];
    }
    [[nodiscard]] std::span<const double> covariates(std::size_t row) const {
        return std::span(cells).subspan(row * width, width).subspan(1 + observed);
    }
    /// How many values there are in the first `share` of each series' rows.
    [[nodiscard]] std::size_t count(double share = 1) const;
    /// Where a row stands, as in "flu.csv:4: row 3".
    [[nodiscard]] std::string place(std::size_t row) const;

    std::size_t observed;
    std::size_t width;
    Vector cells; ///< in each row the time, then each observation, then each covariate
    std::vector<Series> series;
    std::vector<std::array<std::size_t, 2>> places; ///< each row's line and number in its file
    double first_day = NAN;
};

inline std::size_t early_rows(const Series& series, double share) {
    return static_cast<std::size_t>(share * static_cast<double>(series.rows));
}

/// Adds the rows of the tables to `data`. Throws `InputError`.
void read_tables(input::Input& input, const Observations& observations, Data& data);

} // namespace trophic::analysis::fit
