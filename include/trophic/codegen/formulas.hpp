#pragma once

#include "trophic/codegen/lanes.hpp"

#include <vector>

namespace trophic::codegen {

/// Emits the code of `formulas`, each shared subexpression once. `value_of` supplies the symbols.
std::vector<Lanes> emit(std::span<const model::Expr> formulas,
                        const std::function<Lanes(model::Symbol)>& value_of);

/// Likewise, but hands each result to `take` with its position as soon as it is known, so that
/// thousands of them are never alive at once.
void emit_each(std::span<const model::Expr> formulas,
               const std::function<Lanes(model::Symbol)>& value_of,
               const std::function<void(std::size_t, Lanes)>& take);

/// e^x within two units in the last place; 0 where that is below 2^-1021.
Lanes exp(Lanes x);

} // namespace trophic::codegen
