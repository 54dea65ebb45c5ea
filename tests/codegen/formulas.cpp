#include "trophic/codegen/formulas.hpp"

#include "random_formula.hpp"
#include "trophic/codegen/routine.hpp"
#include "trophic/model/evaluator.hpp"

#include <catch2/catch.hpp>

#include <cfloat>

using namespace trophic;

TEST_CASE("compiled random formulas agree with the plain evaluator, in every lane") {
    const std::size_t lanes =
        GENERATE(std::size_t{1}, codegen::vector_width(), 2 * codegen::vector_width());
    testing::RandomFormulas random(static_cast<unsigned>(lanes), true);
    std::vector<model::Expr> formulas(150);
    for (model::Expr& formula : formulas)
        formula = random.formula(3);
    const codegen::Routine routine({lanes, 2, 0}, [&](const codegen::Arguments& given) {
        const auto value_of = [&](model::Symbol symbol) {
            return given.arrays[0].load(symbol.index +
                                        (symbol.role == model::Role::variable ? 0 : 3));
        };
        codegen::emit_each(formulas, value_of, [&](std::size_t i, codegen::Lanes value) {
            given.arrays[1].store(i, value);
        });
        return codegen::Index(0);
    });

    model::Evaluator plain(formulas);
    std::vector<double> inputs(5 * lanes);
    std::vector<double> outputs(formulas.size() * lanes);
    for (int trial = 0; trial < 20; ++trial) {
        std::ranges::generate(inputs, [&] { return random.number(); });
        routine(std::array{inputs.data(), outputs.data()});
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const auto in = [&](std::size_t row) { return inputs[row * lanes + lane]; };
            const std::array variables{in(0), in(1), in(2)};
            const std::array parameters{in(3), in(4)};
            const auto expected = plain({.variables = variables, .parameters = parameters});
            for (std::size_t i = 0; i < formulas.size(); ++i) {
                CAPTURE(lanes, trial, lane, i);
                REQUIRE(outputs[i * lanes + lane] ==
                        Approx(expected[i]).epsilon(1e-12).margin(1e-13));
            }
        }
    }
}

TEST_CASE("the compiled exponential is within two units in the last place") {
    const std::size_t lanes = codegen::vector_width();
    const codegen::Routine routine({lanes, 1, 0}, [](const codegen::Arguments& given) {
        given.arrays[0].store(0, codegen::exp(given.arrays[0].load()));
        return codegen::Index(0);
    });
    const auto compiled = [&](double x) {
        std::vector<double> row(lanes, x);
        routine(std::array{row.data()});
        return row.back();
    };
    for (int k = -70000; k < 70970; k += 7) {
        const double x = k / 100.0;
        CAPTURE(x);
        REQUIRE(std::abs(compiled(x) / std::exp(static_cast<long double>(x)) - 1) <=
                2 * DBL_EPSILON);
    }
    CHECK(compiled(0) == 1);
    CHECK(compiled(-HUGE_VAL) == 0);
    CHECK(compiled(710) == HUGE_VAL);
    CHECK(std::isnan(compiled(NAN)));
}
