#include "trophic/model/linearisation.hpp"

#include "trophic/model/calculus.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <unordered_map>

namespace trophic::model {

Linearisation::Linearisation(std::span<const Expr> equations) {
    // Fields stand for the vector's components until the state's own have gone into coefficients.
    std::vector<Expr> direction;
    for (std::size_t i = 0; i < equations.size(); ++i)
        direction.emplace_back(Symbol{Role::field, i});
    const std::vector<Expr> slopes = derivatives_along(equations, direction, 0);

    std::unordered_map<Expr, Expr> stand_ins;
    const std::function<Expr(Expr)> coefficient = [&](Expr part) {
        if (part.op() == Op::row || (part.op() <= Op::symbol && is_fixed(part)))
            return part;
        if (const auto known = stand_ins.find(part); known != stand_ins.end())
            return known->second;
        Expr stand_in(Symbol{Role::argument, coefficients.size()});
        if (is_vector(part)) {
            std::vector<Expr> entries;
            std::ranges::transform(part.operands(), std::back_inserter(entries), coefficient);
            stand_in = make_vector(entries);
        } else {
            coefficients.push_back(part);
        }
        return stand_ins.emplace(part, stand_in).first->second;
    };
    const auto is_coefficient = [](Expr node) { return !node.uses(Role::field); };
    const auto rule = [&](Expr node, std::span<const Expr>) -> std::optional<Expr> {
        if (is_coefficient(node))
            return coefficient(node);
        return node.op() == Op::symbol ? std::optional(variable(node.symbol().index))
                                       : std::nullopt;
    };
    products = rewrite(slopes, rule, is_coefficient);
}

Expr jacobian_trace(std::span<const Expr> equations) {
    std::vector<Expr> diagonal;
    for (std::size_t i = 0; i < equations.size(); ++i)
        diagonal.push_back(derivatives(equations.subspan(i, 1), {Role::variable, i})[0]);
    return pairwise(Op::add, std::move(diagonal));
}

std::optional<std::vector<std::vector<std::size_t>>> sparsity(std::span<const Expr> equations,
                                                              std::size_t most) {
    std::vector<std::vector<std::size_t>> rows;
    std::size_t count = 0;
    for (const Expr equation : equations) {
        std::vector<std::size_t>& row = rows.emplace_back();
        for (const Expr node : nodes_of({&equation, 1}, is_fixed))
            if (node.op() == Op::symbol && node.uses(Role::variable))
                row.push_back(node.symbol().index);
        if ((count += row.size()) > most)
            return {};
        std::ranges::sort(row);
    }
    return rows;
}

Expr pairwise(Op op, std::vector<Expr> terms) {
    while (terms.size() > 1) {
        for (std::size_t k = 0; k < terms.size(); k += 2)
            terms[k / 2] = k + 1 < terms.size() ? apply(op, terms[k], terms[k + 1]) : terms[k];
        terms.resize((terms.size() + 1) / 2);
    }
    return terms[0];
}

} // namespace trophic::model
