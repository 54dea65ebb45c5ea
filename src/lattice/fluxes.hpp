#pragma once

#include "stencil.hpp"

namespace trophic::lattice {

/// The rates of a partial differential equation by finite volumes: the reaction at a site, and the
/// fluxes through its faces. Both sites of a face find the same flux, so movement conserves.
///
/// - A diffusive flux is central. Its coefficient is taken at the mean of the two states, and is
///   the harmonic mean of that at the two places, which is exact where it jumps between them.
/// - An advective flux is upwind, of third order where the density is smooth, with Koren's limiter
///   (Hundsdorfer and Verwer, Numerical Solution of Time-Dependent Advection-Diffusion-Reaction
///   Equations). So a short step of Euler's method keeps a density from going negative.
/// - Nothing passes a reflecting edge or enters missing habitat. At an absorbing edge the density
///   is 0, half a spacing beyond the last site's centre.
///
/// The window's first reads are the variables, the fixed fields and `FieldStorage::Kind::inside`.
class Fluxes {
public:
    Fluxes(const Plan& plan, const Window& at);

    std::vector<Lanes> rates;
    /// Bounds for movement alone: on the eigenvalues of the rates, and on the sites passed in unit
    /// time.
    Lanes spectral_radius = 0;
    Lanes courant_rate = 0;

    /// The values of formulas at the site itself.
    [[nodiscard]] std::vector<Lanes> evaluate(std::span<const model::Expr> formulas) const;

private:
    /// A neighbour, as seen through the face between.
    struct Face {
        Offset d;
        codegen::Mask open;
        codegen::Mask absorbs;
    };

    [[nodiscard]] codegen::Mask is_open(Offset d) const;
    /// A coefficient at the mean state of a face, at this site's place and at the neighbour's.
    [[nodiscard]] std::array<Lanes, 2> on_both_sides(model::Expr coefficient,
                                                     const Face& face) const;
    /// These add to the rate of variable `i`, and give what the face adds to their bound.
    Lanes add_diffusion(std::size_t i, const Face& face);
    Lanes add_advection(std::size_t i, const Face& face);

    const Plan& plan_;
    const Transport& transport_;
    const Window& at_;
    std::size_t n_;
};

} // namespace trophic::lattice
