#pragma once

#include "trophic/analysis/findings.hpp"
#include "trophic/bifurcation/vector_field.hpp"

namespace trophic::analysis::equilibria {

/// Whether the equations are a matrix times the state, whatever that is.
bool is_linear(const model::System& system);

/// For a linear system in which no stage takes from another: adds to `findings` the growth rate,
/// the stable stage distribution, the reproductive values and the elasticities (Caswell, Matrix
/// Population Models, chapters 4 and 9).
void add_stage_structure(bifurcation::VectorField& field, std::span<const std::string> names,
                         Findings& findings);

std::string describe_stage_structure(const Json& stages);

} // namespace trophic::analysis::equilibria
