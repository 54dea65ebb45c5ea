#pragma once

#include "trophic/attractor/classification.hpp"
#include "trophic/input/input.hpp"
#include "trophic/orbit/orbit.hpp"

/// What the searches for communities and their invaders share.
namespace trophic::analysis {

/// How the residents' attractor is found. `[run] duration` may be left out.
attractor::ClassifyOptions read_resident_options(const input::Input& input);

/// A group's name is those of its members, joined by `+`.
std::string species_name(const model::VariableSet& members, std::span<const std::string> variables);

/// The size of a species as a double and a power of two, neither of which loses a digit.
struct LiftedSize {
    /// `state` is the orbit's.
    static LiftedSize of(const orbit::Orbit& orbit, std::span<const double> state,
                         const model::VariableSet& members);

    /// The logarithm of the factor by which it has grown.
    [[nodiscard]] double growth_since(LiftedSize before) const;

    double size = 0;
    double scale_exponent = HUGE_VAL;
};

} // namespace trophic::analysis
