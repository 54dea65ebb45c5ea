#include "trophic/model/evaluator.hpp"

#include "trophic/model/vectors.hpp"

#include <unordered_map>

namespace trophic::model {
namespace {

double bound_value(Symbol symbol, const Bindings& bindings) {
    switch (symbol.role) {
    case Role::variable: return bindings.variables[symbol.index];
    case Role::parameter: return bindings.parameters[symbol.index];
    case Role::field: return bindings.fields[symbol.index];
    case Role::argument: return bindings.arguments[symbol.index];
    case Role::noise:
        return bindings.noise.uniform_pair(symbol.index / 2, bindings.time)[symbol.index % 2];
    case Role::time:
    case Role::index: break;
    }
    return bindings.time;
}

} // namespace

Evaluator::Evaluator(std::span<const Expr> formulas) : results_(formulas.size()) {
    std::unordered_map<Expr, std::size_t> slot_of;
    for (const Expr node : nodes_of(formulas)) {
        const std::size_t slot = slots_.size();
        if (node.op() == Op::row || node.op() == Op::vector) {
            slot_of.emplace(node, is_vector(node) ? vectors_.size() : 0);
            if (is_vector(node))
                vectors_.emplace_back();
            for (const Expr entry : node.operands())
                vectors_.back().push_back(slot_of.at(entry));
            continue;
        }
        slot_of.emplace(node, slot);
        slots_.push_back(node.constant().value_or(0));
        if (node.op() == Op::symbol) {
            loads_.emplace_back(node.symbol(), slot);
        } else if (node.op() != Op::constant) {
            Instruction instruction{node.op(), node.function(), {}, slot};
            for (std::size_t i = 0; i < node.operands().size(); ++i)
                instruction.operands.at(i) = slot_of.at(node[i]);
            if (node.op() == Op::dot && node[0].op() == Op::row) {
                instruction.function = rows_.size();
                rows_.push_back(row_of(node[0]).entries.data());
            }
            instructions_.push_back(instruction);
        }
    }
    for (const Expr formula : formulas)
        outputs_.push_back(slot_of.at(formula));
}

double Evaluator::inner_product(const Instruction& dot) const {
    const std::vector<std::size_t>& left = vectors_[dot.operands[0]];
    const std::vector<std::size_t>& right = vectors_[dot.operands[1]];
    double sum = 0;
    for (std::size_t k = 0; k < right.size(); ++k)
        sum += (left.empty() ? rows_[dot.function][k] : slots_[left[k]]) * slots_[right[k]];
    return sum;
}

std::span<const double> Evaluator::operator()(const Bindings& bindings) {
    for (const auto& [symbol, slot] : loads_)
        slots_[slot] = bound_value(symbol, bindings);
    for (const Instruction& instruction : instructions_) {
        const auto& [op, function, from, result] = instruction;
        slots_[result] =
            op == Op::dot
                ? inner_product(instruction)
                : compute(op, {slots_[from[0]], slots_[from[1]], slots_[from[2]]}, function);
    }
    for (std::size_t i = 0; i < outputs_.size(); ++i)
        results_[i] = slots_[outputs_[i]];
    return results_;
}

double evaluate(Expr formula, const Bindings& bindings) {
    return Evaluator({&formula, 1})(bindings)[0];
}

} // namespace trophic::model
