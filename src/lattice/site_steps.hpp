#pragma once

#include "stencil.hpp"
#include "trophic/orbit/tableau.hpp"

namespace trophic::lattice {

using SiteState = std::vector<Lanes>;

/// The parts of `equations` that jump as the state moves.
std::vector<model::Expr> jumping_parts(std::span<const model::Expr> equations);

/// Single steps of the flow at the sites of a window. Times count from the reaction's start.
class SiteSteps {
public:
    struct Trial {
        SiteState end;
        SiteState error;      ///< empty for a method of fixed step
        codegen::Mask jumped; ///< whether the rates jumped on the way
    };

    SiteSteps(const SiteFormulas& site, std::size_t dimension, double duration, const Window& at);

    [[nodiscard]] SiteState start() const;
    [[nodiscard]] Trial runge_kutta(const orbit::Tableau& method, const SiteState& state,
                                    Lanes time, Lanes step) const;
    /// Of order 6, from 1 to 6 substeps. Its elimination has no pivots; a bad one shows as an
    /// error.
    [[nodiscard]] Trial extrapolated(const SiteState& state, Lanes time, Lanes step) const;

private:
    /// The rates, followed by the jumping parts.
    [[nodiscard]] SiteState rates(const SiteState& state, Lanes time) const;
    void set_arguments(const SiteState& state, Lanes time) const;
    [[nodiscard]] SiteState evaluate(std::span<const model::Expr> formulas,
                                     codegen::Memory arguments) const;
    [[nodiscard]] codegen::Mask jumps_between(const SiteState& rates, const SiteState& later) const;

    const SiteFormulas& site_;
    std::size_t n_;
    double duration_;
    const Window& at_;
    std::vector<model::Expr> formulas_;
    codegen::Memory arguments_; ///< the value of each read, and then the time
    codegen::Memory results_;
    codegen::Procedure procedure_;
};

} // namespace trophic::lattice
