#pragma once

#include "trophic/model/expression.hpp"

namespace trophic::model {

/// The derivative of equations along a vector, which costs about as much as they do, where their
/// Jacobian may cost as many times more as there are variables.
struct Linearisation {
    explicit Linearisation(std::span<const Expr> equations);

    /// All that the products need to know of the state and the time.
    std::vector<Expr> coefficients;
    /// The Jacobian times a vector. The variables are that vector's components, and argument `k`
    /// is coefficient `k`.
    std::vector<Expr> products;
};

/// The sum of the derivatives of each equation by its own variable.
Expr jacobian_trace(std::span<const Expr> equations);

/// The variables that each equation uses, in rising order; nothing if there are more than `most`
/// in all.
std::optional<std::vector<std::vector<std::size_t>>> sparsity(std::span<const Expr> equations,
                                                              std::size_t most);

/// `terms` joined by `op` in pairs, and those in pairs again, which keeps a long sum shallow.
Expr pairwise(Op op, std::vector<Expr> terms);

} // namespace trophic::model
