#pragma once

#include "trophic/attractor/classification.hpp"
#include "trophic/input/input.hpp"
#include "trophic/orbit/pool.hpp"

namespace trophic::analysis {

/// For a model with too many species to go through every set of them: follows the orbit from the
/// initial values to the community that it assembles, and lets each absent species try to invade.
class Assembly {
public:
    struct Invasion {
        std::size_t species;
        /// The mean growth rate per head when rare; of a map, the mean logarithm of the factor.
        double rate;
        double error;
    };

    struct Community {
        attractor::Classification classification;
        std::vector<std::size_t> residents;
        std::vector<Invasion> invasions; ///< one for each other species
    };

    /// What a run that relies on this has to say.
    static constexpr std::string_view caveat =
        "the search was not exhaustive: there are too many variables to try every community, so "
        "this is the one that the initial values lead to, and there may be others";

    /// The `given` species are populations and groups.
    Assembly(const input::Input& input, std::vector<model::VariableSet> given);

    /// Nothing if the orbit diverges or stalls, or if `interrupted` becomes true.
    [[nodiscard]] std::optional<Community> assemble(std::span<const double> coordinates,
                                                    const std::function<bool()>& interrupted) const;

    /// A group's name is those of its members, joined by `+`.
    [[nodiscard]] std::string name_of(std::size_t k) const;

    const std::vector<model::VariableSet> species;

private:
    class Trial;

    std::vector<std::string> variables_;
    orbit::Dynamics dynamics_;
    attractor::ClassifyOptions options_;
};

} // namespace trophic::analysis
