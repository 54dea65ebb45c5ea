#pragma once

#include "distributions.hpp"
#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis::fit {

/// A column of the data, and what it measures. Its formulas are as `Names::observation` gives them.
struct Observation {
    std::string name;
    model::Source source;
    Law law = Law::squares;
    std::array<model::Expr, 2> arguments{0, 0};
    bool has_change = false;
};

struct Observations {
    /// The lines of `[observe]`. Without any, every variable is observed if it has a column.
    explicit Observations(input::Input& input);

    /// Those, and then the other variables, which have no data but are drawn.
    std::vector<Observation> all;
    std::size_t written = 0;
    /// The other columns that the formulas use.
    std::vector<model::Source> covariates;
};

} // namespace trophic::analysis::fit
