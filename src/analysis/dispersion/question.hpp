#pragma once

#include "trophic/analysis/analysis.hpp"
#include "trophic/bifurcation/vector_field.hpp"
#include "trophic/lattice/recipe.hpp"

namespace trophic::analysis::dispersion {

struct Question {
    explicit Question(input::Input& input);

    const input::Grid& grid;
    lattice::Recipe recipe;
    std::vector<std::string> names; ///< of the variables
    bifurcation::Box box;
};

std::unique_ptr<Analysis> make_single(input::Input& input);
std::unique_ptr<Analysis> make_region(input::Input& input);

} // namespace trophic::analysis::dispersion
