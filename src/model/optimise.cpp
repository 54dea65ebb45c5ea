#include "trophic/model/optimise.hpp"

#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

namespace trophic::model {
namespace {

bool is_invariant(Expr node) {
    return is_fixed(node) && !node.uses(Role::field) && !node.uses(Role::argument);
}

bool jumps(Op op) {
    return op == Op::floor || op == Op::locate || op == Op::less || op == Op::less_equal ||
           op == Op::equal || op == Op::sample;
}

std::vector<Expr> share_reciprocals(std::span<const Expr> formulas) {
    std::unordered_map<Expr, int> divisions_by;
    std::vector<Expr> jumping;
    for (const Expr node : nodes_of(formulas)) {
        if (node.op() == Op::divide)
            ++divisions_by[node[1]];
        if (jumps(node.op()))
            jumping.push_back(node);
    }
    const std::vector<Expr> before_jumps = nodes_of(jumping);
    const std::unordered_set<Expr> exact(before_jumps.begin(), before_jumps.end());
    return rewrite(formulas, [&](Expr node, std::span<const Expr> u) -> std::optional<Expr> {
        if (node.op() != Op::divide || is_invariant(node) || exact.contains(node))
            return {};
        if (is_invariant(node[1]) || divisions_by[node[1]] > 1)
            return u[0] * (1 / u[1]);
        return {};
    });
}

} // namespace

Optimised optimise(std::span<const Expr> formulas, std::size_t kept) {
    Optimised result;
    std::unordered_map<Expr, Expr> stand_ins;
    const auto stand_in = [&](Expr node) {
        const auto [entry, fresh] = stand_ins.emplace(node, parameter(result.invariants.size()));
        if (fresh)
            result.invariants.push_back(node);
        return entry->second;
    };
    const auto hoist = [&](Expr node) {
        if (!is_invariant(node) || node.constant() || node.op() == Op::row)
            return node;
        if (!is_vector(node))
            return stand_in(node);
        std::vector<Expr> entries;
        std::ranges::transform(node.operands(), std::back_inserter(entries), stand_in);
        return make_vector(entries);
    };
    for (std::size_t i = 0; i < kept; ++i)
        hoist(parameter(i));
    const auto rule = [&](Expr node, std::span<const Expr> rebuilt) -> std::optional<Expr> {
        if (is_invariant(node) || rebuilt.empty())
            return node;
        std::vector<Expr> operands(rebuilt.begin(), rebuilt.end());
        for (std::size_t i = 0; i < operands.size(); ++i)
            if (is_invariant(node[i]))
                operands[i] = hoist(node[i]);
        return Expr::make(node.op(), operands, node.function());
    };
    const std::vector<Expr> shared = share_reciprocals(formulas);
    result.formulas = rewrite(shared, rule, is_invariant);
    for (std::size_t i = 0; i < shared.size(); ++i)
        if (is_invariant(shared[i]))
            result.formulas[i] = hoist(shared[i]);
    return result;
}

} // namespace trophic::model
