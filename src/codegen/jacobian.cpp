#include "trophic/codegen/jacobian.hpp"

#include <algorithm>

namespace trophic::codegen {
namespace {

std::vector<model::Expr> joined(std::span<const model::Expr> first,
                                std::span<const model::Expr> second) {
    std::vector<model::Expr> all(first.begin(), first.end());
    all.insert(all.end(), second.begin(), second.end());
    return all;
}

} // namespace

Jacobian::Jacobian(std::span<const model::Expr> equations,
                   const model::Linearisation& linearisation)
    : n_(equations.size()), coefficient_count_(linearisation.coefficients.size()),
      values_(joined(equations, linearisation.coefficients), 1),
      products_(linearisation.products, 1), coefficients_(coefficient_count_) {
    constexpr std::size_t most_in_row = 64;
    if (const auto columns_of = model::sparsity(equations, n_ * std::min(most_in_row, n_ / 4)))
        colour_columns(*columns_of);
    for (std::size_t column = 0; column < n_ && !is_sparse(); ++column)
        colours_.push_back({column});
}

/// Each column takes the first colour that no column has with which it shares a row.
void Jacobian::colour_columns(const std::vector<std::vector<std::size_t>>& columns_of) {
    rows_of_.resize(n_);
    for (std::size_t row = 0; row < n_; ++row)
        for (const std::size_t column : columns_of[row])
            rows_of_[column].push_back(row);
    std::vector<std::size_t> colour_of(n_);
    std::vector<std::size_t> barred_for(n_, n_);
    for (std::size_t column = 0; column < n_; ++column) {
        for (const std::size_t row : rows_of_[column])
            for (const std::size_t other : columns_of[row])
                if (other < column)
                    barred_for[colour_of[other]] = column;
        while (barred_for[colour_of[column]] == column)
            ++colour_of[column];
        colours_.resize(std::max(colours_.size(), colour_of[column] + 1));
        colours_[colour_of[column]].push_back(column);
    }
}

void Jacobian::visit(std::span<const double> state, std::span<const double> parameters, double time,
                     std::span<double> values) {
    parameters_.assign(parameters.begin(), parameters.end());
    // The state is only read.
    values_.run({{const_cast<double*>(state.data())}, {parameters_.data()}, {&time}});
    values_.read(0, n_, {values.data()});
    values_.read(n_, coefficient_count_, {coefficients_.data()});
}

void Jacobian::multiply(std::span<const double> vector, std::span<double> product) {
    products_.run({.variables = {const_cast<double*>(vector.data())},
                   .parameters = {parameters_.data()},
                   .arguments = {coefficients_.data()}});
    products_.read(0, n_, {product.data()});
}

void Jacobian::each_entry(const std::function<void(std::size_t, std::size_t, double)>& take) {
    std::vector<double> vector(n_);
    std::vector<double> product(n_);
    for (const std::vector<std::size_t>& columns : colours_) {
        for (const std::size_t column : columns)
            vector[column] = 1;
        multiply(vector, product);
        for (const std::size_t column : columns) {
            vector[column] = 0;
            for (std::size_t k = 0; k < (is_sparse() ? rows_of_[column].size() : n_); ++k) {
                const std::size_t row = is_sparse() ? rows_of_[column][k] : k;
                take(row, column, product[row]);
            }
        }
    }
}

} // namespace trophic::codegen
