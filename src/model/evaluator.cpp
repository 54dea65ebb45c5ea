#include "trophic/model/evaluator.hpp"

#include <unordered_map>

namespace trophic::model {
namespace {

double bound_value(Symbol symbol, const Bindings& bindings) {
    switch (symbol.role) {
    case Role::variable: return bindings.variables[symbol.index];
    case Role::parameter: return bindings.parameters[symbol.index];
    case Role::field: return bindings.fields[symbol.index];
    case Role::argument: return bindings.arguments[symbol.index];
    case Role::time: break;
    }
    return bindings.time;
}

} // namespace

Evaluator::Evaluator(std::span<const Expr> formulas) : results_(formulas.size()) {
    std::unordered_map<Expr, std::size_t> slot_of;
    for (const Expr node : nodes_of(formulas)) {
        const std::size_t slot = slots_.size();
        slot_of.emplace(node, slot);
        slots_.push_back(node.constant().value_or(0));
        if (node.op() == Op::symbol) {
            loads_.emplace_back(node.symbol(), slot);
        } else if (node.op() != Op::constant) {
            Instruction instruction{node.op(), node.function(), {}, slot};
            for (std::size_t i = 0; i < node.operands().size(); ++i)
                instruction.operands.at(i) = slot_of.at(node[i]);
            instructions_.push_back(instruction);
        }
    }
    for (const Expr formula : formulas)
        outputs_.push_back(slot_of.at(formula));
}

std::span<const double> Evaluator::operator()(const Bindings& bindings) {
    for (const auto& [symbol, slot] : loads_)
        slots_[slot] = bound_value(symbol, bindings);
    for (const auto& [op, function, from, result] : instructions_)
        slots_[result] = compute(op, {slots_[from[0]], slots_[from[1]], slots_[from[2]]}, function);
    for (std::size_t i = 0; i < outputs_.size(); ++i)
        results_[i] = slots_[outputs_[i]];
    return results_;
}

double evaluate(Expr formula, const Bindings& bindings) {
    return Evaluator({&formula, 1})(bindings)[0];
}

} // namespace trophic::model
