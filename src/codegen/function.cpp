#include "trophic/codegen/function.hpp"

#include "trophic/codegen/formulas.hpp"

#include <stdexcept>

namespace trophic::codegen {

Function::Function(std::span<const model::Expr> formulas)
    : routine_({.lanes = 1, .arrays = 4, .counts = 0}, [&](const Arguments& given) {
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
      }) {}

void Function::operator()(std::span<const double> variables, std::span<const double> parameters,
                          double time, std::span<double> results) const {
    // The routine only reads the first two arrays.
    routine_(std::array{const_cast<double*>(variables.data()),
                        const_cast<double*>(parameters.data()), &time, results.data()});
}

} // namespace trophic::codegen
