#pragma once

#include "trophic/analysis/assembly.hpp"
#include "trophic/analysis/equilibrium_settings.hpp"
#include "trophic/analysis/outputs.hpp"

namespace trophic::analysis::equilibria {

/// What is searched for, and where.
struct Question {
    Question(input::Input& given, const store::Reader* stored);

    const input::Input& input;
    model::System system;
    Outputs outputs;
    bifurcation::Box box;
    /// Whether the model is linear and has no box, or a large one, so that only the origin is
    /// given.
    bool origin_alone = false;
    /// If there are too many variables to search: what finds the one equilibrium that is given.
    std::shared_ptr<const Assembly> assembly;
    /// The divisors of `[equilibria] period`, from 1 up.
    std::vector<std::size_t> periods;

    /// The equilibria and cycles at one point of the grid. `reached` is given the `assembly`'s.
    [[nodiscard]] bifurcation::EquilibriumList
    answer(bifurcation::EquilibriumSearch& search, std::span<const double> parameters,
           std::optional<Assembly::Community>* reached = nullptr) const;
    /// The time that `answer` takes on the whole grid.
    [[nodiscard]] Estimate estimate(bifurcation::EquilibriumSearch::Effort effort) const;
};

/// Without a grid: a list with all that is known of each equilibrium.
std::unique_ptr<Analysis> make_listing(const Question& question);
/// With a grid: how many equilibria there are at each point, and which are stable.
std::unique_ptr<Analysis> make_regions(const Question& question);

} // namespace trophic::analysis::equilibria
