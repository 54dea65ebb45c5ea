#pragma once

#include "trophic/model/model.hpp"

namespace trophic::stochastic {

using model::Expr;

/// A noisy model ready to compute with: all that is left of its parameters is the free ones.
struct NoisySystem {
    /// Throws `InputError` for a draw whose arguments are numbers that it does not allow.
    NoisySystem(const model::Model& model, std::span<const model::Symbol> free);

    [[nodiscard]] std::size_t dimension() const { return system.dimension(); }
    [[nodiscard]] bool is_flow() const { return !system.time().discrete(); }
    /// Whether any noise is left in the changes or the initial values, at these parameters.
    [[nodiscard]] bool is_random() const;
    /// Whether any draw in a step or an event is a whole number.
    [[nodiscard]] bool has_counts() const;
    /// Whether all of `members` stay zero once they are, but for events and `extinct_below`.
    [[nodiscard]] bool keeps_absent(const model::VariableSet& members) const;
    /// Whether the derivatives of the steps tell how a small disturbance grows. They do not where
    /// the state is rounded, or in a flow, where it decides the time of a jump.
    [[nodiscard]] bool has_tangents() const;
    [[nodiscard]] bool rounds_state() const;

    /// Calls `visit` with each formula but the initial values and outputs. It may change them.
    void each_formula(const std::function<void(Expr&)>& visit);

    /// The drift of a flow, with its events; or a map, with its draws. It has no `extinct_below`.
    model::System system;
    std::vector<model::WienerProcess> wiener;
    std::vector<Expr> outputs;
    /// Those of the skeleton.
    std::vector<model::VariableSet> species;
    std::vector<model::VariableSet> mortal;
    Expr extinct_below;
    std::vector<model::Source> noise_sources;

private:
    /// A map's equations before its events.
    std::vector<Expr> bare_equations_;
};

/// The sum of the magnitudes of some variables, whose values are in the rows from `first_row` on.
Expr size_of(const model::VariableSet& members, std::size_t first_row = 0);

/// A draw with an argument that it does not allow.
struct BadDraw {
    model::Source source;
    std::string_view cause; ///< see `model::Violation`

    [[nodiscard]] std::string complaint(double value) const;
};

/// Formulas that tell whether `formulas` use the value of such a draw.
struct DrawCheck {
    /// Adds each way in which that can happen to `known`.
    DrawCheck(std::span<const Expr> formulas, std::span<const model::Source> noise_sources,
              std::vector<BadDraw>& known);

    Expr code = 0; ///< 1 + the place among the known, or 0 if all is well
    Expr value = 0;
};

} // namespace trophic::stochastic
