#pragma once

#include "trophic/codegen/routine.hpp"

namespace trophic::codegen {

/// Formulas compiled for one point at a time, for Newton's method and the like.
class Function {
public:
    explicit Function(std::span<const model::Expr> formulas);

    /// Writes the value of each formula to `results`.
    void operator()(std::span<const double> variables, std::span<const double> parameters,
                    double time, std::span<double> results) const;

private:
    Routine routine_;
};

} // namespace trophic::codegen
