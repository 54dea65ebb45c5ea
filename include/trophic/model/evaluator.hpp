#pragma once

#include "trophic/model/expression.hpp"
#include "trophic/model/random.hpp"

#include <cmath>

namespace trophic::model {

/// The values of the symbols, by role.
struct Bindings {
    std::span<const double> variables;
    std::span<const double> parameters;
    double time = 0;
    std::span<const double> fields;
    std::span<const double> arguments;
    NoiseStream noise;
};

/// All the numbers from `low` to `high`.
struct Interval {
    double low = -HUGE_VAL;
    double high = HUGE_VAL;
    bool operator==(const Interval&) const = default;
};

/// Evaluates formulas one operation at a time, for work that is not worth compiling.
class Evaluator {
public:
    explicit Evaluator(std::span<const Expr> formulas);

    /// The value of each formula, valid until the next call.
    std::span<const double> operator()(const Bindings& bindings);

    /// Bounds on all the formulas together, by interval arithmetic, on any site. Zero times
    /// anything, zero over anything and a power of zero all count as zero. Rounding is left out.
    Interval enclose(std::span<const Interval> variables, std::span<const Interval> parameters,
                     Interval time = {});

private:
    struct Instruction {
        Op op;
        std::size_t function;
        std::array<std::size_t, 3> operands;
        std::size_t result;
    };
    /// The operands of an inner product are numbers among the `vectors_`, and the first is 0 if
    /// the instruction's `function` is that among the `rows_`.
    [[nodiscard]] double inner_product(const Instruction& dot) const;
    [[nodiscard]] Interval enclose_inner_product(const Instruction& dot) const;

    std::vector<std::vector<std::size_t>> vectors_{1}; ///< the slots of their entries
    std::vector<const double*> rows_;
    std::vector<std::pair<Symbol, std::size_t>> loads_;
    std::vector<Instruction> instructions_;
    std::vector<std::size_t> outputs_;
    std::vector<double> slots_;
    std::vector<double> results_;
    std::vector<Interval> bounds_;
};

double evaluate(Expr formula, const Bindings& bindings);

} // namespace trophic::model
