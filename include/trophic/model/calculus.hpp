#pragma once

#include "trophic/model/expression.hpp"

namespace trophic::model {

/// The exact derivative of each formula with respect to `symbol`. At a kink or a jump it is the
/// derivative of the branch that the formula itself takes there.
std::vector<Expr> derivatives(std::span<const Expr> formulas, Symbol symbol);

/// An entry of a Jacobian matrix that is not identically zero.
struct Partial {
    std::size_t row;
    std::size_t column;
    Expr formula;
};

/// The derivatives of `equations` with respect to as many variables, column by column.
std::vector<Partial> jacobian(std::span<const Expr> equations);

/// Whether `formula` is zero whenever `symbol` is, whatever the other symbols hold. The test is
/// symbolic: it may miss a zero, but takes for granted only that exponents are positive.
bool vanishes_with(Expr formula, Symbol symbol);

} // namespace trophic::model
