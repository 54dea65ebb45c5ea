#include "trophic/model/calculus.hpp"

#include "trophic/model/library.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <unordered_map>

namespace trophic::model {
namespace {

Expr power_rule(Expr f, Expr d_base, Expr d_exponent) {
    const Expr base = f[0];
    const Expr exponent = f[1];
    // The limit of f log(base) at base = 0 is 0.
    const Expr along_exponent = select(base, f * call("log", base), 0);
    return exponent * pow(base, exponent - 1) * d_base + along_exponent * d_exponent;
}

Expr sample_rule(Expr f, Expr d_first, Expr d_second) {
    switch (distribution_of(f)) {
    case Distribution::normal: return d_first + d_second * sample(Distribution::normal, f[0], 0, 1);
    case Distribution::uniform: return d_first + (d_second - d_first) * f[0];
    case Distribution::binomial: return d_first * f[2] + f[1] * d_second;
    default: return d_first;
    }
}

/// The derivative of `f`, given the derivatives `d` of its operands.
Expr chain_rule(Expr f, std::span<const Expr> d) {
    switch (f.op()) {
    case Op::negate: return -d[0];
    case Op::abs: return select(apply(Op::less, f[0], 0), -d[0], d[0]);
    case Op::sqrt: return d[0] * (0.5 / f);
    case Op::call: return library()[f.function()].slope(f[0], f) * d[0];
    case Op::add: return d[0] + d[1];
    case Op::subtract: return d[0] - d[1];
    case Op::multiply: return d[0] * f[1] + f[0] * d[1];
    case Op::divide: return (d[0] - f * d[1]) / f[1];
    case Op::power: return power_rule(f, d[0], d[1]);
    case Op::atan2: return (f[1] * d[0] - f[0] * d[1]) / (f[0] * f[0] + f[1] * f[1]);
    case Op::min: return select(apply(Op::less, f[0], f[1]), d[0], d[1]);
    case Op::max: return select(apply(Op::less, f[1], f[0]), d[0], d[1]);
    case Op::select: return select(f[0], d[1], d[2]);
    case Op::sample: return sample_rule(f, d[1], d[2]);
    case Op::vector: return make_vector(d);
    case Op::dot: return dot(d[0], f[1]) + dot(f[0], d[1]);
    default: return 0;
    }
}

} // namespace

std::vector<Expr> derivatives(std::span<const Expr> formulas, Symbol symbol) {
    const Expr target(symbol);
    const Expr zero = 0;
    return rewrite(formulas, [&](Expr node, std::span<const Expr> d) -> std::optional<Expr> {
        if (node == target)
            return 1;
        for (const Expr slope : d)
            if (slope != zero)
                return chain_rule(node, d);
        return zero;
    });
}

std::vector<Partial> jacobian(std::span<const Expr> equations) {
    // The graph is walked once for each column, so its nodes are numbered first.
    const std::vector<Expr> nodes = nodes_of(equations);
    std::unordered_map<Expr, std::size_t> numbers;
    std::vector<std::vector<std::size_t>> operands(nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k) {
        numbers.emplace(nodes[k], k);
        for (const Expr operand : nodes[k].operands())
            operands[k].push_back(numbers.at(operand));
    }
    const Expr zero = 0;
    std::vector<Expr> slopes(nodes.size(), zero);
    std::vector<Expr> d;
    std::vector<Partial> entries;
    for (std::size_t column = 0; column < equations.size(); ++column) {
        const Expr target = variable(column);
        for (std::size_t k = 0; k < nodes.size(); ++k) {
            d.clear();
            for (const std::size_t operand : operands[k])
                d.push_back(slopes[operand]);
            if (std::ranges::count(d, zero) < std::ssize(d))
                slopes[k] = chain_rule(nodes[k], d);
            else
                slopes[k] = nodes[k] == target ? Expr(1) : zero;
        }
        for (std::size_t row = 0; row < equations.size(); ++row)
            if (const Expr slope = slopes[numbers.at(equations[row])]; slope.constant() != 0.0)
                entries.push_back({row, column, slope});
    }
    return entries;
}

std::vector<Expr> with_sensitivities(std::span<const Expr> formulas, std::size_t count) {
    std::vector<Expr> all(formulas.begin(), formulas.end());
    const std::vector<Partial> entries = count > 0 ? jacobian(formulas) : std::vector<Partial>();
    for (std::size_t j = 0; j < count; ++j) {
        std::vector<Expr> slopes = derivatives(formulas, {Role::parameter, j});
        for (const Partial& entry : entries)
            slopes[entry.row] = slopes[entry.row] +
                                entry.formula * variable((1 + j) * formulas.size() + entry.column);
        all.insert(all.end(), slopes.begin(), slopes.end());
    }
    return all;
}

std::vector<Expr> derivatives_along(std::span<const Expr> formulas, std::span<const Expr> rates,
                                    Expr time_rate) {
    const auto rule = [&](Expr node, std::span<const Expr> d) -> std::optional<Expr> {
        if (is_fixed(node) || (node.op() == Op::symbol && node.uses(Role::noise)))
            return 0;
        if (node.op() == Op::symbol)
            return node.uses(Role::time) ? time_rate : rates[node.symbol().index];
        return chain_rule(node, d);
    };
    return rewrite(formulas, rule, is_fixed);
}

Expr total_derivative(Expr formula, std::span<const Expr> rates) {
    return derivatives_along({&formula, 1}, rates, 1)[0];
}

std::vector<Expr> rounding_bounds(std::span<const Expr> formulas) {
    return rewrite(formulas, [](Expr node, std::span<const Expr> m) -> std::optional<Expr> {
        const auto size = [&](std::size_t i) { return apply(Op::abs, node[i]); };
        // An inner product with a row is bounded through the largest of its entries.
        if (node.op() == Op::row)
            return row_of(node).largest;
        if (node.op() == Op::vector)
            return make_vector(m);
        if (node.op() == Op::dot && node[0].op() == Op::row)
            return m[0] * dot(ones(node[1].operands().size()), m[1]);
        if (node.op() == Op::dot)
            return dot(m[0], m[1]);
        const Expr own = apply(Op::abs, node);
        switch (node.op()) {
        case Op::negate: return m[0];
        case Op::add:
        case Op::subtract: return m[0] + m[1];
        case Op::multiply: return m[0] * size(1) + size(0) * m[1];
        case Op::divide: return (m[0] + own * m[1]) / size(1);
        case Op::select: return select(node[0], m[1], m[2]);
        // The zeros of these two lie where their arguments are not small.
        case Op::call: return is_call(node, "sin") || is_call(node, "cos") ? own + m[0] : own;
        default: return own;
        }
    });
}

} // namespace trophic::model
