#pragma once

#include "trophic/input/input.hpp"
#include "trophic/orbit/dynamics.hpp"
#include "trophic/store/reader.hpp"

namespace trophic::analysis {

/// The lines of `[outputs]` that an analysis records.
struct Outputs {
    Outputs() = default;
    /// With the `free` parameters. Before format 3 only a trajectory recorded any, so an older
    /// `stored` file has none.
    Outputs(const input::Input& input, std::span<const model::Symbol> free,
            const store::Reader* stored);

    /// Leaves out, with a note, each that uses t. They have no one value on an attractor.
    void drop_timed(input::Input& input);
    /// Likewise, but keeps those that repeat with the forcing of `dynamics`, and all if its orbits
    /// never stop early. Gives `dynamics` with the rest as its outputs.
    orbit::Dynamics watched_by(input::Input& input, const orbit::Dynamics& dynamics);

    /// Their values at one state.
    [[nodiscard]] solve::Vector at(std::span<const double> state,
                                   std::span<const double> parameters) const;

    std::vector<std::string> names;
    std::vector<model::Expr> formulas;

private:
    void drop_if(input::Input& input, const std::function<bool(model::Expr)>& unfit);

    mutable std::optional<model::Evaluator> evaluator_;
};

} // namespace trophic::analysis
