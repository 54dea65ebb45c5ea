#include "trophic/codegen/function.hpp"

#include "trophic/codegen/formulas.hpp"
#include "trophic/model/vectors.hpp"

#include <stdexcept>

namespace trophic::codegen {

Function::Function(std::span<const model::Expr> formulas)
    : Function(formulas, model::need_loops(formulas)) {}

Function::Function(std::span<const model::Expr> formulas, bool loops) : count_(formulas.size()) {
    if (loops) {
        tape_.emplace(formulas, 1);
        return;
    }
    routine_.emplace(Routine::Signature{.lanes = 1, .arrays = 4}, [&](const Arguments& given) {
        const auto value_of = [&](model::Symbol symbol) {
            switch (symbol.role) {
            case model::Role::variable: return given.arrays[0].load(symbol.index);
            case model::Role::parameter: return given.arrays[1].load(symbol.index);
            case model::Role::time: return given.arrays[2].load();
            default: throw std::logic_error("a Function knows variables, parameters and time");
            }
        };
        emit_each(formulas, value_of,
                  [&](std::size_t i, Lanes value) { given.arrays[3].store(i, value); });
        return Index(0);
    });
}

void Function::operator()(std::span<const double> variables, std::span<const double> parameters,
                          double time, std::span<double> results) const {
    // These two are only read.
    auto* state = const_cast<double*>(variables.data());
    auto* constants = const_cast<double*>(parameters.data());
    if (routine_) {
        (*routine_)(std::array{state, constants, &time, results.data()});
        return;
    }
    tape_->run({{state}, {constants}, {&time}});
    tape_->read(0, count_, {results.data()});
}

} // namespace trophic::codegen
