#pragma once

#include "trophic/input/input.hpp"

/// Settings that are written in the model's own names.
namespace trophic::analysis {

/// Reads inequalities joined by `and`, as pairs of a lesser and a greater side.
std::vector<std::array<model::Expr, 2>> read_inequalities(input::Input& input,
                                                          const model::Source& source);

/// Reads a list of distinct variables.
std::vector<std::size_t> read_variables(input::Input& input, const model::Source& source);

} // namespace trophic::analysis
