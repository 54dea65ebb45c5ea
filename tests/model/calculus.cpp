#include "trophic/model/calculus.hpp"

#include "model_text.hpp"
#include "random_formula.hpp"
#include "trophic/model/evaluator.hpp"
#include "trophic/model/optimise.hpp"

#include <catch2/catch.hpp>

using namespace trophic;

TEST_CASE("derivatives of random formulas agree with differences") {
    testing::RandomFormulas random(1, false);
    for (int trial = 0; trial < 1000; ++trial) {
        const model::Expr formula = random.formula(1 + trial % 4);
        const std::array parameters{random.number(), random.number()};
        const std::array variables{random.number(), random.number(), random.number()};
        for (std::size_t i = 0; i < variables.size(); ++i) {
            const auto at = [&](model::Expr what, double shift) {
                std::array moved = variables;
                moved[i] += shift;
                return model::evaluate(what, {.variables = moved, .parameters = parameters});
            };
            const double h = 2e-5;
            const double difference = (8 * (at(formula, h) - at(formula, -h)) -
                                       (at(formula, 2 * h) - at(formula, -2 * h))) /
                                      (12 * h);
            const model::Expr slope =
                model::derivatives({&formula, 1}, {model::Role::variable, i})[0];
            CAPTURE(trial, i);
            REQUIRE(at(slope, 0) == Approx(difference).epsilon(1e-6).margin(1e-7));
        }
    }
}

TEST_CASE("optimised formulas keep their values") {
    testing::RandomFormulas random(2, true);
    for (int trial = 0; trial < 500; ++trial) {
        const model::Expr formula = random.formula(4);
        const std::array parameters{random.number(), random.number()};
        const std::array variables{random.number(), random.number(), random.number()};
        const model::Optimised quick = model::optimise({&formula, 1});
        model::Evaluator invariants(quick.invariants);
        const double value = model::evaluate(
            quick.formulas[0],
            {.variables = variables, .parameters = invariants({.parameters = parameters})});
        const double plain =
            model::evaluate(formula, {.variables = variables, .parameters = parameters});
        CAPTURE(trial);
        REQUIRE(value == Approx(plain).epsilon(1e-11).margin(1e-12));
    }
}

TEST_CASE("a population is a variable whose rate vanishes with it") {
    const auto is_population = [](const std::string& rate) {
        const std::string text = "[equations]\nx = " + rate + "\ny = 1\n[initial]\nx = 1\ny = 1\n";
        return model::System(testing::model_of(text), {}).population[0] != 0;
    };
    for (const char* rate : {"x*(1 - y)", "x - x^2*y", "x^2.5/(x^2.5 + 9) - 4*x", "sin(x)",
                             "y*(1 - exp(-x)) - x", "sqrt(x)", "min(x, 2*x)"}) {
        CAPTURE(rate);
        CHECK(is_population(rate));
    }
    for (const char* rate : {"y - x", "x + 1e-9", "cos(x)", "exp(x)*y", "x^0", "1/x"}) {
        CAPTURE(rate);
        CHECK_FALSE(is_population(rate));
    }
}
