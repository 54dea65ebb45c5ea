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

/// `formulas` of as many variables, followed by their derivatives by each of the first `count`
/// parameters: (df/dx) S + df/dp, where the sensitivities S = dx/dp follow the variables.
std::vector<Expr> with_sensitivities(std::span<const Expr> formulas, std::size_t count);

/// The rate of change of each formula where the variables change at these `rates`, and t at
/// `time_rate`.
std::vector<Expr> derivatives_along(std::span<const Expr> formulas, std::span<const Expr> rates,
                                    Expr time_rate);

/// The rate of change of `formula` where the variables change at these `rates`, and t at 1.
Expr total_derivative(Expr formula, std::span<const Expr> rates);

/// Whether `formula` is zero whenever `symbol` is, whatever the other symbols hold. The test is
/// symbolic: it may miss a zero, but takes for granted only that exponents are positive.
bool vanishes_with(Expr formula, Symbol symbol);

/// The same formula, but with no difference of terms that become equal as the `rare` variables go
/// to zero. Thus H - H exp(-a P) keeps its relative accuracy however small P is.
Expr without_cancellation(Expr formula, std::span<const std::size_t> rare);

/// A bound, to first order, on each formula's rounding error, in units of the last place of 1.
std::vector<Expr> rounding_bounds(std::span<const Expr> formulas);

} // namespace trophic::model
