#pragma once

#include "trophic/codegen/jacobian.hpp"
#include "trophic/model/evaluator.hpp"
#include "trophic/model/model.hpp"
#include "trophic/solve/dense.hpp"
#include "trophic/solve/range.hpp"

/// Equilibria and cycles as roots of equations, their stability, and how they change with
/// parameters. Terms and formulas follow Kuznetsov, Elements of Applied Bifurcation Theory.
namespace trophic::bifurcation {

using solve::Matrix;
using solve::Vector;
using Complex = std::complex<double>;

using solve::Range;

/// One range for each variable.
using Box = std::vector<Range>;

/// A set of states that no orbit leaves: those in which some populations or groups are absent.
struct Face {
    /// All of `n` variables but those `missing`.
    Face(std::size_t n, std::vector<std::size_t> missing);

    std::vector<std::size_t> present;
    std::vector<std::size_t> absent;

    /// The face with these variables moved to the other list.
    [[nodiscard]] Face toggled(const model::VariableSet& members) const;
    /// The values of the variables that are present, and the reverse.
    [[nodiscard]] Vector coordinates(std::span<const double> state) const;
    [[nodiscard]] Vector state(std::span<const double> coordinates) const;
};

/// f / x for an `f` that vanishes with the variable x. The factor is cancelled wherever it can be
/// seen.
model::Expr per_head(model::Expr f, model::Symbol symbol);

/// An unforced system, compiled with its exact first derivatives.
///
/// A population's equation is split as f = x r, and is known by its *rate* r, the growth per head.
/// Any other variable's rate is its equation. Solving for rates, one face at a time, takes away the
/// roots that meet wherever a species invades, and keeps the accuracy of rare ones.
class VectorField {
public:
    /// Derivatives are also taken by the first `parameters` free parameters of `system`.
    explicit VectorField(model::System system, std::size_t parameters = 0);

    [[nodiscard]] const model::System& system() const { return system_; }
    [[nodiscard]] std::size_t dimension() const { return system_.dimension(); }
    [[nodiscard]] bool is_flow() const { return system_.kind == model::Kind::flow; }
    [[nodiscard]] bool is_population(std::size_t i) const { return system_.population[i]; }
    /// Whether it is a population or belongs to a group.
    [[nodiscard]] bool is_density(std::size_t i) const { return system_.is_density(i); }
    /// The face whose absent populations and groups are those that are zero in `state`.
    [[nodiscard]] Face face_of(std::span<const double> state) const {
        return {dimension(), system_.absent_in(state)};
    }
    [[nodiscard]] std::vector<model::VariableSet> absent_species(const Face& face) const;

    /// Moves to a point, of which the next four methods then tell.
    void visit(std::span<const double> state, std::span<const double> parameters);

    [[nodiscard]] double rate(std::size_t i) const { return table_(i, 0); }
    /// The derivative by variable `j`, or by parameter `j - dimension()`.
    [[nodiscard]] double rate_slope(std::size_t i, std::size_t j) const { return table_(i, j + 1); }
    /// The equation as the user wrote it, and its derivative.
    [[nodiscard]] double value(std::size_t i) const { return factors_[i] * rate(i); }
    [[nodiscard]] double slope(std::size_t i, std::size_t j) const {
        const double through_rate = factors_[i] == 0 ? 0 : factors_[i] * rate_slope(i, j);
        return i == j && is_population(i) ? through_rate + rate(i) : through_rate;
    }
    /// The Jacobian of the equations within a face, or its block for some of the variables.
    [[nodiscard]] Matrix jacobian(const Face& face) const { return block(face.present); }
    [[nodiscard]] Matrix block(const model::VariableSet& variables) const;

    /// The size of the terms that each rate is summed from, which sets its rounding error.
    std::span<const double> magnitudes(std::span<const double> state,
                                       std::span<const double> parameters);

private:
    VectorField(model::System& system, const std::vector<model::Expr>& rates,
                std::size_t parameters);

    model::System system_;
    Matrix table_;
    Vector factors_;                  ///< a population's value, or 1
    std::vector<std::size_t> places_; ///< in the table, of the entries that are not always zero
    /// Of a large system's rates by its variables, which `function_` then lacks.
    std::optional<codegen::Jacobian> jacobian_;
    codegen::Function function_;
    model::Evaluator magnitudes_;
    Vector results_;
};

} // namespace trophic::bifurcation
