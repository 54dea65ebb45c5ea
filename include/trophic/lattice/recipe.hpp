#pragma once

#include "trophic/input/input.hpp"
#include "trophic/lattice/geometry.hpp"
#include "trophic/orbit/dynamics.hpp"
#include "trophic/stochastic/noisy_system.hpp"

namespace trophic::lattice {

struct StageKind;

/// One stage of a generation, as the user wrote it.
struct Stage {
    /// A formula, with the parameters that are axes of the grid still free.
    struct Argument {
        model::Expr formula;
        model::Source source;
    };

    const StageKind* kind;
    model::Source source;
    std::size_t mover = 0;           ///< the variable that it moves, if it moves one
    std::vector<Argument> arguments; ///< those after the mover
    std::vector<Stage> body;         ///< of `repeat`
};

/// All that defines a lattice, or one for each point of a grid.
struct Recipe {
    Geometry geometry;
    std::vector<Stage> stages;
    model::System system;
    model::Model model; ///< for its names, sources and fields
    orbit::Stepping stepping;
    double occupied_above; ///< the magnitude above which a density occupies its site
    /// If there is noise. `system` is then its skeleton.
    std::optional<stochastic::NoisySystem> noisy;
};

/// Reads a list of stages. Throws `InputError`.
std::vector<Stage> read_stages(input::Input& input, const model::Source& list);

/// How each stage is written, for the manual.
std::vector<std::string> stage_usages();

} // namespace trophic::lattice
