#pragma once

#include "trophic/analysis/analysis.hpp"
#include "trophic/bifurcation/search.hpp"

/// What the analyses that look for equilibria share: their checks, and their words.
namespace trophic::analysis {

/// Refuses a model that uses the time, or what has a meaning only on a lattice.
void require_unforced(const input::Input& input);

/// `[box]`, which must give every variable a side and be small enough to search.
bifurcation::Box read_box(const input::Input& input);

/// "x = 1, y = 0.25", from an object of numbers.
std::string describe_values(const Json& values, int digits = 7);

/// A list of [real, imaginary] pairs.
Json listed(const bifurcation::Spectrum& spectrum);

/// Says which equation has no derivative at `state`, and what to try.
std::string no_derivative(const input::Input& input, std::size_t variable,
                          std::span<const double> state);

/// Says that the equilibria near `state` cannot be followed, and what to try.
std::string not_isolated(const input::Input& input, std::span<const double> state);

} // namespace trophic::analysis
