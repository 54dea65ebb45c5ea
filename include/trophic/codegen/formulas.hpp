#pragma once

#include "trophic/codegen/lanes.hpp"

#include <unordered_map>
#include <vector>

namespace trophic::codegen {

/// Emits the code of `formulas`, each shared subexpression once. `value_of` supplies the symbols.
std::vector<Lanes> emit(std::span<const model::Expr> formulas,
                        const std::function<Lanes(model::Symbol)>& value_of);

/// Likewise, but hands each result to `take` with its position as soon as it is known, so that
/// thousands of them are never alive at once. A `Value` is anything that has an `emit_operation`.
template <class ValueOf, class Take>
void emit_each(std::span<const model::Expr> formulas, const ValueOf& value_of, const Take& take);

/// The code of one operation of a formula.
Lanes emit_operation(model::Expr node, std::span<const Lanes> u);

/// e^x within two units in the last place; 0 where that is below 2^-1021.
Lanes exp(Lanes x);

/// The logarithm within a few units in the last place, of a positive, finite and normal `x` only.
Lanes log(Lanes x);

template <class ValueOf, class Take>
void emit_each(std::span<const model::Expr> formulas, const ValueOf& value_of, const Take& take) {
    using Value = std::invoke_result_t<ValueOf, model::Symbol>;
    std::unordered_map<model::Expr, Value> values;
    std::size_t taken = 0;
    for (const model::Expr node : nodes_of(formulas)) {
        std::vector<Value> operands;
        for (const model::Expr operand : node.operands())
            operands.push_back(values.at(operand));
        values.emplace(node, node.op() == model::Op::symbol
                                 ? value_of(node.symbol())
                                 : emit_operation(node, std::span<const Value>(operands)));
        for (; taken < formulas.size() && values.contains(formulas[taken]); ++taken)
            take(taken, values.at(formulas[taken]));
    }
}

} // namespace trophic::codegen
