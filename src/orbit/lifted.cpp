#include "lifted.hpp"

#include "trophic/model/vectors.hpp"

namespace trophic::orbit {

using codegen::Extended;
using codegen::Lanes;

namespace {

void emit_straight(std::span<const model::Expr> formulas, const LiftedArguments& at,
                   const std::function<void(std::size_t, Extended)>& take) {
    const auto value_of = [&](model::Symbol symbol) -> Extended {
        if (symbol.role == model::Role::variable)
            return {at.state.load(symbol.index), -at.scale_exponents.load(symbol.index)};
        return symbol.role == model::Role::time ? at.time.load() : at.invariants.load(symbol.index);
    };
    codegen::emit_each(formulas, value_of, take);
}

} // namespace

codegen::ExtendedMemory emit_extended_loops(std::span<const model::Expr> formulas,
                                            const LiftedArguments& at) {
    std::size_t n = 0;
    for (const model::Expr node : model::nodes_of(formulas))
        if (node.op() == model::Op::symbol && node.uses(model::Role::variable))
            n = std::max(n, node.symbol().index + 1);
    const codegen::ExtendedMemory state(at.state, codegen::scratch(n));
    codegen::for_range(
        0, n, [&](codegen::Index i) { state.exponents.store(i, -at.scale_exponents.load(i)); });
    return codegen::emit_extended_tape(formulas, {state, at.invariants, at.time, state});
}

void emit_extended(std::span<const model::Expr> formulas, const LiftedArguments& at,
                   const std::function<void(std::size_t, Extended)>& take) {
    if (model::need_loops(formulas)) {
        const codegen::ExtendedMemory values = emit_extended_loops(formulas, at);
        for (std::size_t k = 0; k < formulas.size(); ++k)
            take(k, values.load(k));
        return;
    }
    emit_straight(formulas, at, take);
}

void emit_lifted(const Dynamics& dynamics, bool with_slopes, const LiftedArguments& at,
                 codegen::Memory rates, codegen::Memory slopes) {
    // See `Orbit::rescale_tangents`: a push is not lifted, and is fed by no more than it truly is.
    constexpr double negligible = 0x1p-200;
    const std::size_t n = dynamics.dimension();
    const auto formulas = with_slopes ? dynamics.formulas() : dynamics.formulas().first(n);
    const auto store_rate = [&](codegen::Index i, Extended value) {
        const Lanes scale = at.scale_exponents.load(i);
        const Lanes rate = value.plain(scale);
        rates.store(i, select(scale > Lanes(0), min(fastest_lifted_rate, rate), rate));
    };
    if (dynamics.linearisation() != nullptr) {
        const codegen::ExtendedMemory values = emit_extended_loops(formulas, at);
        const std::size_t count = formulas.size() - n;
        codegen::for_range(0, n, [&](codegen::Index i) { store_rate(i, values.load(i)); });
        codegen::for_range(0, count, [&](codegen::Index k) {
            codegen::ExtendedMemory(slopes, slopes.skip_rows(count)).store(k, values.load(n + k));
        });
        return;
    }
    emit_straight(formulas, at, [&](std::size_t k, Extended value) {
        if (k < n)
            return store_rate(k, value);
        const model::Partial& entry = dynamics.jacobian()[k - n];
        const Lanes plain = value.plain();
        const Lanes lifted =
            value.plain(at.scale_exponents.load(entry.row) - at.scale_exponents.load(entry.column));
        slopes.store(k - n, select(abs(lifted) > max(abs(plain), negligible), plain, lifted));
    });
}

} // namespace trophic::orbit
