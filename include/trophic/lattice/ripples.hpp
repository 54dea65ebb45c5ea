#pragma once

#include "trophic/lattice/dispersal_kernel.hpp"
#include "trophic/solve/dense.hpp"
#include "trophic/solve/range.hpp"

namespace trophic::lattice {

/// The linearisation about a uniform state, for a ripple exp(i (kx x + ky y)) far from any edge.
///
/// For an equation, the ripple grows by the eigenvalues of J - k^2 D - i (kx A + ky B), where A and
/// B are the derivatives of the advective fluxes. For stages, each multiplies it by a matrix, and
/// it grows by the logarithms of the eigenvalues of their product, over a generation's time.
class Ripples {
public:
    /// `state` is an equilibrium of the reaction. Throws `InputError` for a stage's bad argument.
    Ripples(const Recipe& recipe, std::span<const double> coordinates,
            std::span<const double> state);

    /// The rate of growth of the fastest mode, with its angular frequency as the imaginary part.
    [[nodiscard]] std::complex<double> operator()(double kx, double ky) const;

    /// The angles from the x axis that are worth trying. Others are like one of them, or lie
    /// between.
    [[nodiscard]] std::vector<double> directions() const;
    /// For an equation, the least and the greatest wavenumber at which movement rivals the
    /// reaction.
    [[nodiscard]] solve::Range telling_wavenumbers() const;

    /// False if movers follow a cue that is zero, which has no linearisation.
    bool is_smooth = true;

private:
    using Complex = std::complex<double>;
    using Row = std::vector<Complex>;
    /// Multiplies the matrix, given by its rows, by that of one stage.
    using Factor = std::function<void(double kx, double ky, std::vector<Row>& rows)>;

    [[nodiscard]] double value(model::Expr formula) const;
    [[nodiscard]] solve::Vector gradient(model::Expr formula) const;
    void add_stages(std::span<const Stage> stages);
    void add_reaction(const Stage& stage);
    /// The mover's ripple becomes `own` times itself, plus `others` times that of a formula.
    void add_movement(std::size_t mover, solve::Vector slopes,
                      std::function<std::array<Complex, 2>(double, double)> own_and_others);
    void add_dispersal(const Stage& stage);

    const Recipe& recipe_;
    solve::Vector coordinates_;
    solve::Vector state_;
    solve::Matrix jacobian_;
    std::vector<Factor> factors_;
    double generation_time_ = 0;
    bool is_symmetric_ = true; ///< whether the axes and their directions are all alike
    solve::Vector diffusion_;
    std::array<solve::Matrix, 2> advection_;
};

} // namespace trophic::lattice
