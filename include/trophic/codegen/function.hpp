#pragma once

#include "trophic/codegen/tape.hpp"

namespace trophic::codegen {

/// Formulas compiled for one point at a time, for Newton's method and the like.
class Function {
public:
    /// With `loops` they are run as a `Tape`.
    Function(std::span<const model::Expr> formulas, bool loops);
    /// With loops if the formulas need them.
    explicit Function(std::span<const model::Expr> formulas);

    /// Writes the value of each formula to `results`.
    void operator()(std::span<const double> variables, std::span<const double> parameters,
                    double time, std::span<double> results) const;

private:
    std::size_t count_;
    std::optional<Routine> routine_;
    mutable std::optional<Tape> tape_;
};

} // namespace trophic::codegen
