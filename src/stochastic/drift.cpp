#include "drift.hpp"

#include "amplitude.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/stochastic/scheme.hpp"

namespace trophic::stochastic {

using model::Op;
using model::Role;
using model::variable;

namespace {

/// Steps end where the rates jump in time, so the rates are taken just inside the step: further
/// than a time is rounded, but too little to show.
Expr inset() {
    const Expr rounding = 1e-11 * apply(Op::abs, model::time_symbol()) + 1e-10 * step_size();
    return apply(Op::min, rounding, 0.125 * step_size());
}

std::vector<Expr> rates_at(const NoisySystem& noisy, std::span<const Expr> state, Expr time) {
    return rewrite(noisy.system.equations,
                   [&](Expr node, std::span<const Expr>) -> std::optional<Expr> {
                       if (node.op() == Op::symbol && node.uses(Role::variable))
                           return state[node.symbol().index];
                       return node == model::time_symbol() ? std::optional(time) : std::nullopt;
                   });
}

/// The variables, each moved by `length` times its rate.
std::vector<Expr> moved_by(Expr length, std::span<const Expr> rates) {
    std::vector<Expr> state;
    for (const Expr rate : rates)
        state.push_back(variable(state.size()) + length * rate);
    return state;
}

void stop_at_barriers(const NoisySystem& noisy, std::span<Expr> state) {
    for (const model::WienerProcess& process : noisy.wiener) {
        for (const auto& [i, amplitude] : process.terms) {
            const model::Symbol own{Role::variable, i};
            const Expr end = state[i];
            for (const Expr level : barriers_of(amplitude, i)) {
                const Expr there = substitute(
                    amplitude, [&](model::Symbol s) { return s == own ? end : Expr(s); });
                const Expr crossed = apply(Op::less_equal, apply(Op::min, Expr(own), end), level) *
                                     apply(Op::less_equal, level, apply(Op::max, Expr(own), end));
                state[i] = select(crossed * (1 - apply(Op::equal, there, there)), level, state[i]);
            }
        }
    }
}

} // namespace

std::vector<Expr> half_step_of_drift(const NoisySystem& noisy) {
    const std::size_t n = noisy.dimension();
    const Expr t = model::time_symbol();
    const Expr h = 0.5 * step_size();
    const auto k1 = rates_at(noisy, moved_by(0, noisy.system.equations), t + inset());
    const auto k2 = rates_at(noisy, moved_by(0.5 * h, k1), t + 0.5 * h);
    const auto k3 = rates_at(noisy, moved_by(0.5 * h, k2), t + 0.5 * h);
    const auto k4 = rates_at(noisy, moved_by(h, k3), t + (h - inset()));
    std::vector<Expr> sums;
    for (std::size_t i = 0; i < n; ++i)
        sums.push_back((k1[i] + k4[i]) + 2 * (k2[i] + k3[i]));
    std::vector<Expr> state = moved_by(h * (1.0 / 6), sums);
    for (std::size_t i = 0; i < n; ++i) {
        if (!vanishes_with(noisy.system.equations[i], {Role::variable, i}))
            continue;
        // Only a step that is too long crosses zero, and halving tells this guess from the truth.
        const Expr x = variable(i);
        const Expr crossed = apply(Op::less, 0, x) * apply(Op::less, state[i], 0);
        state[i] = select(crossed, 0.25 * x, state[i]);
    }
    stop_at_barriers(noisy, state);
    return state;
}

std::vector<Expr> euler_maruyama(const NoisySystem& noisy) {
    std::vector<Expr> state =
        moved_by(step_size(), rates_at(noisy, moved_by(0, noisy.system.equations),
                                       model::time_symbol() + inset()));
    for (std::size_t k = 0; k < noisy.wiener.size(); ++k)
        for (const auto& [i, amplitude] : noisy.wiener[k].terms)
            state[i] = state[i] + select(is_alive(noisy, i, amplitude), amplitude, 0) *
                                      (root_of_step() * standard_increment(k));
    stop_at_barriers(noisy, state);
    return state;
}

} // namespace trophic::stochastic
