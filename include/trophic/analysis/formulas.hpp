#pragma once

#include "trophic/input/input.hpp"
#include "trophic/orbit/dynamics.hpp"

/// Settings that several analyses read alike.
namespace trophic::analysis {

/// Reads inequalities joined by `and`, as pairs of a lesser and a greater side.
std::vector<std::array<model::Expr, 2>> read_inequalities(input::Input& input,
                                                          const model::Source& source);

/// Reads a list of distinct variables.
std::vector<std::size_t> read_variables(input::Input& input, const model::Source& source);

/// Reads `[solver]` for an analysis that must control its error: a fixed step counts only as the
/// largest, and `tolerance` can only be tightened.
orbit::Stepping read_fine_stepping(const input::Input& input, double tolerance);

/// Refuses a `[grid]`, and what has a meaning only on a lattice.
void require_no_grid(const input::Input& input);

/// Refuses all but an unforced flow without a `[grid]`.
void require_plain_flow(const input::Input& input);

} // namespace trophic::analysis
