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

/// What `[diffusion]` and `[advection]` say. Each list has an entry for every variable.
struct Transport {
    double spacing = 1;
    std::vector<Stage::Argument> diffusion;
    std::vector<Stage::Argument> velocity_x; ///< towards higher columns
    std::vector<Stage::Argument> velocity_y;
    /// The times of the generations, which here are only the moments that are recorded.
    std::vector<double> times;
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
    /// For a partial differential equation, which has no stages.
    std::optional<Transport> transport;
    model::Expr habitat = 1; ///< 0 where a raster's cell is missing
};

/// Reads a list of stages. Throws `InputError`.
std::vector<Stage> read_stages(input::Input& input, const model::Source& list);

/// Nothing if the input has neither section. Throws `InputError`.
std::optional<Transport> read_transport(input::Input& input, const Geometry& geometry);

/// How each stage is written, for the manual.
std::vector<std::string> stage_usages();

} // namespace trophic::lattice
