#include "trophic/model/library.hpp"
#include "trophic/model/linearisation.hpp"
#include "trophic/orbit/orbit.hpp"
#include "trophic/stochastic/paths.hpp"

namespace trophic::stochastic {

using model::Op;
using model::variable;

namespace {

Expr inner_product(std::span<const Expr> a, std::span<const Expr> b) {
    std::vector<Expr> terms;
    for (std::size_t i = 0; i < a.size(); ++i)
        terms.push_back(a[i] * b[i]);
    return model::pairwise(Op::add, std::move(terms));
}

} // namespace

std::size_t Growth::add(Scheme& scheme, Update scaling, std::span<const Expr> factors) {
    constexpr double widest = 1e100;
    const std::size_t first = scheme.add_rows(0);
    Update folding;
    std::vector<Expr> outside{0};
    for (const Expr factor : factors) {
        const std::size_t row = scheme.add_rows(1, 1);
        scheme.add_rows(1);
        const Expr product = variable(row);
        scaling.set(row, product * factor);
        const Expr far = apply(Op::less, product, 1 / widest) + apply(Op::less, widest, product);
        outside.push_back(far);
        folding.set(row, select(far, 1, product));
        folding.set(row + 1, variable(row + 1) + select(far, model::call("log", product), 0));
    }
    folding.condition = model::pairwise(Op::max, outside);
    scheme.add(scheme.each_step, std::move(scaling));
    scheme.add(scheme.each_step, std::move(folding));
    return first;
}

double Growth::logarithm(const Paths& paths, std::size_t first_row, std::size_t vector,
                         std::size_t path) {
    const std::size_t row = first_row + 2 * vector;
    return std::log(paths(row, path)) + paths(row + 1, path);
}

void Growth::clear(Paths& paths, std::size_t first_row, std::size_t vectors) {
    for (std::size_t k = 0; k < 2 * vectors; ++k)
        paths.fill(first_row + k, k % 2 == 0 ? 1 : 0);
}

std::size_t Scheme::add_gram_schmidt() {
    const std::size_t n = system.dimension();
    const solve::Matrix generic = orbit::generic_basis(n, options_.tangents);
    Update scaling;
    std::vector<Expr> lengths;
    std::vector<std::vector<Expr>> basis;
    for (std::size_t j = 0; j < options_.tangents; ++j) {
        std::vector<Expr> own;
        for (std::size_t i = 0; i < n; ++i) {
            starts[tangent_row(j, i) - n] = generic(i, j);
            own.push_back(variable(tangent_row(j, i)));
        }
        const Expr before = inner_product(own, own);
        for (const std::vector<Expr>& earlier : basis) {
            const Expr overlap = inner_product(own, earlier);
            for (std::size_t i = 0; i < n; ++i)
                own[i] = own[i] - overlap * earlier[i];
        }
        // What is left of a vector that lies among the earlier ones is rounding.
        const Expr after = inner_product(own, own);
        const Expr length = lengths.emplace_back(
            select(apply(Op::less_equal, after, 1e-28 * before), 0, apply(Op::sqrt, after)));
        const Expr inverse = select(length, 1 / length, 0);
        for (std::size_t i = 0; i < n; ++i)
            scaling.set(tangent_row(j, i), own[i] = own[i] * inverse);
        basis.push_back(std::move(own));
    }
    return Growth::add(*this, std::move(scaling), lengths);
}

} // namespace trophic::stochastic
