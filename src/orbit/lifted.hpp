#pragma once

#include "trophic/codegen/extended.hpp"
#include "trophic/orbit/dynamics.hpp"

namespace trophic::orbit {

/// A supply that is switched on may be beyond the doubles beside a lifted variable. Held to this,
/// its rate still shows `Orbit::rescale` what has happened.
constexpr double fastest_lifted_rate = 0x1p300;

/// Where a routine finds a state that is lifted by powers of two.
struct LiftedArguments {
    codegen::Memory state;
    codegen::Memory scale_exponents;
    codegen::Memory invariants;
    codegen::Memory time;
};

/// Emits `formulas` at the true state, in the extended range.
void emit_extended(std::span<const model::Expr> formulas, const LiftedArguments& at,
                   const std::function<void(std::size_t, codegen::Extended)>& take);
/// The same as loops.
codegen::ExtendedMemory emit_extended_loops(std::span<const model::Expr> formulas,
                                            const LiftedArguments& at);

/// Emits the rates of the lifted variables, and if asked the rest of `Dynamics::formulas`. The
/// Jacobian is that of the lifted variables too. The coefficients of a model that is run as loops
/// are true values: all their mantissas, and then all their exponents.
void emit_lifted(const Dynamics& dynamics, bool with_slopes, const LiftedArguments& at,
                 codegen::Memory rates, codegen::Memory slopes);

} // namespace trophic::orbit
