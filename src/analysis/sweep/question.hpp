#pragma once

#include "trophic/analysis/outputs.hpp"
#include "trophic/analysis/stepping.hpp"
#include "trophic/attractor/classification.hpp"
#include "trophic/orbit/pool.hpp"

namespace trophic::analysis::sweep {

enum class Direction { up, down, both };

/// How the attractor is followed.
struct Following {
    std::size_t axis;
    Direction direction;
};

/// What a sweep's input asks.
struct Question {
    Question(input::Input& input, const store::Reader* stored);

    /// The name of the variable or output whose peaks count.
    [[nodiscard]] const std::string& observed() const {
        return options.observed < variables.size()
                   ? variables[options.observed]
                   : outputs.names[options.observed - variables.size()];
    }

    /// Whether the grid is gone through twice. Points of the way down then follow all the others.
    [[nodiscard]] bool both_ways() const {
        return following && following->direction == Direction::both;
    }

    [[nodiscard]] std::shared_ptr<orbit::Pool> make_pool() const;

    const input::Grid& grid;
    std::vector<std::string> variables;
    Outputs outputs;
    orbit::Dynamics dynamics;
    attractor::ClassifyOptions options;
    std::optional<Following> following;
    /// The populations and groups that `richness` counts; none in a model without arrays.
    std::vector<model::VariableSet> species;
};

/// The place of `[sweep] observe` among the names of the variables and outputs.
std::size_t read_observed(const input::Input& input, const std::vector<std::string>& known);

std::vector<input::Key> keys();

} // namespace trophic::analysis::sweep
