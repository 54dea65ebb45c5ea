#pragma once

#include "trophic/analysis/findings.hpp"
#include "trophic/bifurcation/equilibrium_search.hpp"

namespace trophic::analysis::equilibria {

/// Adds the Jacobian and the eigenvectors of each equilibrium to its entry in the summary, and as
/// datasets. The Jacobian of a map's cycle is that of all its steps, from its first state.
void add_linearisations(bifurcation::VectorField& field,
                        std::span<const bifurcation::Equilibrium> list, Findings& findings);

/// Those of one entry in words, if the model is small enough for a terminal.
std::string describe_linearisation(const Json& entry);

} // namespace trophic::analysis::equilibria
