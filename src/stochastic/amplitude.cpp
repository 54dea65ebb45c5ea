#include "amplitude.hpp"

#include "trophic/model/calculus.hpp"

#include <algorithm>

namespace trophic::stochastic {

using model::Op;
using model::Role;
using model::variable;

namespace {

/// The forms are looked for no deeper, which bounds the work on any input.
constexpr int deepest_form = 12;

std::optional<Expr> divided(Expr g, Expr x, int depth) {
    if (g == x || g == Expr(0))
        return g == x ? 1 : 0;
    const Op op = g.op();
    const bool scales = op == Op::negate || op == Op::multiply || op == Op::divide;
    if (depth == deepest_form ||
        !(scales || op == Op::add || op == Op::subtract || op == Op::select))
        return {};
    std::vector<Expr> operands(g.operands().begin(), g.operands().end());
    for (std::size_t k = op == Op::select ? 1 : 0; k < (op == Op::divide ? 1 : operands.size());
         ++k) {
        const std::optional<Expr> part = divided(g[k], x, depth + 1);
        operands[k] = part.value_or(g[k]);
        if (part.has_value() == scales)
            return part ? std::optional(Expr::make(op, operands)) : std::nullopt;
    }
    return scales ? std::nullopt : std::optional(Expr::make(op, operands));
}

Expr squared(Expr g, int depth) {
    switch (depth < deepest_form ? g.op() : Op::constant) {
    case Op::sqrt: return g[0];
    case Op::negate:
    case Op::abs: return squared(g[0], depth + 1);
    case Op::multiply: return squared(g[0], depth + 1) * squared(g[1], depth + 1);
    case Op::divide: return squared(g[0], depth + 1) / squared(g[1], depth + 1);
    case Op::select: return select(g[0], squared(g[1], depth + 1), squared(g[2], depth + 1));
    default: return g * g;
    }
}

/// Adds the zero of each factor that is a straight line in x, and stands under a root.
void add_zeros(Expr g, model::Symbol x, bool under_root, int depth, std::vector<Expr>& zeros) {
    const auto descend = [&](Expr part, bool root) {
        if (depth < deepest_form)
            add_zeros(part, x, under_root || root, depth + 1, zeros);
    };
    switch (g.op()) {
    case Op::multiply: descend(g[1], false); [[fallthrough]];
    case Op::negate:
    case Op::abs:
    case Op::divide: return descend(g[0], false);
    case Op::sqrt:
    case Op::power: return descend(g[0], true);
    case Op::max:
        if (g[0] == Expr(0) || g[1] == Expr(0))
            descend(g[0] + g[1], false);
        return;
    default: break;
    }
    const Expr slope = model::derivatives({&g, 1}, x)[0];
    const Expr at_zero = substitute(g, [&](model::Symbol s) { return s == x ? Expr(0) : Expr(s); });
    if (under_root && slope != Expr(0) && is_fixed(slope) && is_fixed(at_zero) &&
        at_zero != Expr(0))
        zeros.push_back(-at_zero / slope);
}

} // namespace

std::optional<Expr> per_capita(Expr amplitude, std::size_t i) {
    return divided(amplitude, variable(i), 0);
}

Expr variance_of(Expr amplitude) {
    return squared(amplitude, 0);
}

Expr curvature_of_variance(Expr amplitude, std::size_t i) {
    Expr formula = variance_of(amplitude);
    for (int order = 0; order < 2; ++order)
        formula = model::derivatives({&formula, 1}, {Role::variable, i})[0];
    return formula;
}

bool has_root(Expr amplitude, std::size_t i) {
    return std::ranges::any_of(model::nodes_of({&amplitude, 1}), [&](Expr node) {
        return (node.op() == Op::sqrt || node.op() == Op::power) &&
               derivatives(node.operands().first(1), {Role::variable, i})[0] != Expr(0);
    });
}

std::vector<Expr> barriers_of(Expr amplitude, std::size_t i) {
    std::vector<Expr> levels;
    add_zeros(amplitude, {Role::variable, i}, false, 0, levels);
    if (vanishes_with(amplitude, {Role::variable, i}) &&
        (!levels.empty() || !per_capita(amplitude, i)))
        levels.insert(levels.begin(), 0);
    return levels;
}

Expr is_alive(const NoisySystem& noisy, std::size_t i, Expr amplitude) {
    if (noisy.mortal.empty() || vanishes_with(amplitude, {Role::variable, i}))
        return 1;
    for (const model::VariableSet& members : noisy.mortal)
        if (std::ranges::binary_search(members, i))
            return size_of(members);
    return 1;
}

} // namespace trophic::stochastic
