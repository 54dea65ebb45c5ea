#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <unordered_map>

namespace trophic::model {
namespace {

using Table = std::unordered_map<Expr, Expr>;

/// What each node of `formula` becomes where the `rare` variables are zero. Vectors are held as
/// they are.
Table at_zero(Expr formula, const std::function<bool(Symbol)>& rare) {
    Table values;
    const auto rule = [&](Expr node, std::span<const Expr> u) {
        Expr value = node;
        if (node.op() == Op::symbol && rare(node.symbol()))
            value = 0;
        else if (node.op() == Op::power && (u[0].constant() == 0.0 || u[0].constant() == 1.0))
            value = u[0];
        else if (node.op() == Op::divide && u[0] == u[1] && u[0].constant() != 0.0)
            value = 1;
        else if (!u.empty())
            value = Expr::make(node.op(), u, node.function());
        values.emplace(node, value);
        return std::optional(value);
    };
    rewrite({&formula, 1}, rule, is_vector);
    return values;
}

/// f - f0, from the operands' present values u, their values u0 at zero, and their changes d.
Expr change_of(Expr f, Expr f0, std::span<const Expr> u, std::span<const Expr> u0,
               std::span<const Expr> d) {
    switch (f.op()) {
    case Op::negate: return -d[0];
    case Op::add: return d[0] + d[1];
    case Op::subtract: return d[0] - d[1];
    case Op::multiply: return d[0] * u[1] + u0[0] * d[1];
    case Op::divide: return (d[0] - f0 * d[1]) / u[1];
    case Op::sqrt: return d[0] / (f + f0);
    case Op::power:
        return f0 * call("expm1", u[1] * call("log1p", d[0] / u0[0]) + d[1] * call("log", u0[0]));
    case Op::select: return d[0] == Expr(0) ? select(u[0], d[1], d[2]) : f - f0;
    default: break;
    }
    if (is_call(f, "exp") || is_call(f, "expm1"))
        return call("exp", u0[0]) * call("expm1", d[0]);
    if (is_call(f, "log") || is_call(f, "log1p"))
        return call("log1p", d[0] / (is_call(f, "log") ? u0[0] : 1 + u0[0]));
    return f - f0;
}

} // namespace

bool vanishes_with(Expr formula, Symbol symbol) {
    return at_zero(formula, [&](Symbol s) { return s == symbol; }).at(formula).constant() == 0.0;
}

Expr without_cancellation(Expr formula, std::span<const std::size_t> rare) {
    const Table base = at_zero(formula, [&](Symbol symbol) {
        return symbol.role == Role::variable && std::ranges::binary_search(rare, symbol.index);
    });
    const auto vanishes = [&](Expr node) { return base.at(node).constant() == 0.0; };
    const auto cancels = [&](Expr node) {
        return vanishes(node) && !node.operands().empty() && !vanishes(node[0]) &&
               (node.op() == Op::add || node.op() == Op::subtract || is_call(node, "log"));
    };
    if (std::ranges::none_of(base, cancels, &Table::value_type::first))
        return formula;

    Table changes;
    const auto rule = [&](Expr node, std::span<const Expr> u) {
        std::vector<Expr> u0;
        std::vector<Expr> d;
        for (const Expr operand : node.operands().first(u.size())) {
            u0.push_back(base.at(operand));
            d.push_back(changes.at(operand));
        }
        const Expr value = u.empty() ? node : Expr::make(node.op(), u, node.function());
        Expr change = value;
        if (base.at(node) == node)
            change = 0;
        else if (!vanishes(node) || cancels(node))
            change = change_of(node, base.at(node), u, u0, d);
        changes.emplace(node, change);
        return std::optional(cancels(node) ? change : value);
    };
    return rewrite({&formula, 1}, rule, is_vector)[0];
}

} // namespace trophic::model
