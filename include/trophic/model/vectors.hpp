#pragma once

#include "trophic/model/expression.hpp"

/// Long sums of products, which keep the graph of a dense community as small as its species are
/// few.
///
/// An `Op::dot` is the inner product of its two operands. The second is an `Op::vector`, whose
/// operands are its entries. The first is one too, or an `Op::row` of numbers. All the equations
/// then share one vector, and their rows make up a matrix. The number 0 stands for a vector of
/// zeros.
namespace trophic::model {

struct Row {
    std::vector<double> entries;
    double positive = 0; ///< the sum of the entries above zero
    double negative = 0; ///< and of those below
    double largest = 0;  ///< in magnitude
};

Expr make_row(std::vector<double> entries);
const Row& row_of(Expr row);
/// The row whose inner product is a plain sum.
Expr ones(std::size_t length);

inline Expr make_vector(std::span<const Expr> entries) {
    return Expr::make(Op::vector, entries);
}
inline Expr dot(Expr left, Expr vector) {
    return apply(Op::dot, left, vector);
}

/// For a walk of one equation, which is not to go through what all of them share.
inline bool is_vector(Expr node) {
    return node.op() == Op::vector;
}

/// The simpler form of a vector or an inner product with the operands `u`, if it has one.
std::optional<Expr> simplify_vectors(Op op, std::span<const Expr> u);

/// Whether formulas are too many to be compiled one by one, and are run as loops instead.
bool need_loops(std::span<const Expr> formulas);

} // namespace trophic::model
