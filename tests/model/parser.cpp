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

TEST_CASE("numbers are read as people write them") {
    const std::string formula =
        GENERATE("-0,125", "−1,25D−1", "–1.25×10⁻¹", "\"-1d0/8\"", "2*(0,5 - 0,5625)",
                 "-2⁻³ ; an eighth", "-max(0.125,0.1)", "-if(1 > 0,1, 0)/8");
    CAPTURE(formula);
    CHECK(value_of(formula) == -0.125);
}

TEST_CASE("a number that could mean two things is refused with its cause") {
    const auto [formula, cause] = GENERATE(table<std::string, std::string>({
        {"1,250", "decimal comma or part thousands"},
        {"1.234,5", "decimal comma"},
        {"1, 95", "decimal comma"},
        {"log(8,2)", "decimal comma"},
        {"max(d1, 0,5)", "decimal commas"},
        {"1.5×10−3", "lost its raised digits"},
        {"2d1", "write '*'"},
        {"2x", "write '*'"},
        {"d1(1-d1)", "write 'd1*(...)'"},
        {"(1)(2)", "write '*'"},
    }));
    CHECK_THROWS_WITH(value_of(formula, "d1 = 3"),
                      Catch::StartsWith("test.ini:6: ") && Catch::Contains(cause));
}
