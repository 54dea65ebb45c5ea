#include "model_text.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <numbers>

using namespace trophic;

namespace {

double value_of(const std::string& formula, const std::string& more = "") {
    const model::Model model = testing::model_of(
        "[equations]\nx = 0\n[initial]\nx = 0\n[parameters]\nq = " + formula + "\n" + more);
    return model.resolve(model::parameter(0)).constant().value();
}

} // namespace

TEST_CASE("operators bind as in mathematics") {
    const std::vector<std::pair<const char*, double>> cases{{"-3^2", -9},
                                                            {"2^3^2", 512},
                                                            {"2**-1", 0.5},
                                                            {"8/4/2", 1},
                                                            {"7 - 2 - 1", 4},
                                                            {"1 + 2*3", 7},
                                                            {"(1 + 2)*3", 9},
                                                            {"1 < 2 < 2", 0},
                                                            {"0 < 1 <= 1", 1},
                                                            {"not 1 > 2", 1},
                                                            {"1 or 0 and 0", 1},
                                                            {"2 == 2 and 3 != 3", 0},
                                                            {"if(1 > 2, 3, 4)", 4},
                                                            {"max(1, 5, 2)", 5},
                                                            {"mod(-1, 3)", 2},
                                                            {".5e1 + 2.", 7},
                                                            {"sign(-2)*ceil(0.2)", -1}};
    for (const auto& [formula, value] : cases) {
        CAPTURE(formula);
        CHECK(value_of(formula) == value);
    }
    CHECK(value_of("cos(pi)") == -1);
}

TEST_CASE("a model's names may be Greek, shadow built-ins and come in any order") {
    CHECK(value_of("e") == std::numbers::e);
    CHECK(value_of("e + gamma*β + B + b", "e = 1\ngamma = 2\nβ = 3\nB = 10\nb = 100") == 117);
    CHECK(value_of("f(2, 3)", "[define]\nf(u, x) = g(u)*x + k\ng(x) = x^3\nk = 1") == 25);
}
