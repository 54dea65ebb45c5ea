#pragma once

#include "trophic/codegen/function.hpp"
#include "trophic/model/linearisation.hpp"

namespace trophic::codegen {

/// The Jacobian of a large system at one point at a time, from its products with vectors.
///
/// Columns that share no row are found by one product (Curtis, Powell and Reid 1974), so a sparse
/// matrix takes a few, and a dense one as many as it has columns.
class Jacobian {
public:
    Jacobian(std::span<const model::Expr> equations, const model::Linearisation& linearisation);

    /// Moves to a point, and writes the equations' values there.
    void visit(std::span<const double> state, std::span<const double> parameters, double time,
               std::span<double> values);
    void multiply(std::span<const double> vector, std::span<double> product);
    /// Hands over each entry that may not be zero.
    void each_entry(const std::function<void(std::size_t row, std::size_t column, double)>& take);

    [[nodiscard]] bool is_sparse() const { return !rows_of_.empty(); }

private:
    void colour_columns(const std::vector<std::vector<std::size_t>>& columns_of);

    std::size_t n_;
    std::size_t coefficient_count_;
    Tape values_;
    Tape products_;
    std::vector<double> parameters_;
    std::vector<double> coefficients_;
    std::vector<std::vector<std::size_t>> rows_of_; ///< each column; none if the matrix is dense
    std::vector<std::vector<std::size_t>> colours_; ///< the columns of each product
};

} // namespace trophic::codegen
