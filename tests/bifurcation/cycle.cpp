#include "model_text.hpp"
#include "trophic/bifurcation/diagram.hpp"

#include <catch2/catch.hpp>

#include <numbers>

namespace trophic::bifurcation {
namespace {

TEST_CASE("a repelling cycle is found from a rough guess, in a model without parameters") {
    const model::Model model = testing::model_of("[model]\nkind = flow\n[equations]\n"
                                                 "x = x*(x^2 + y^2 - 1)/20 - y\n"
                                                 "y = y*(x^2 + y^2 - 1)/20 + x\n"
                                                 "[initial]\nx = 0\ny = 0\n");
    Field field(model::System(model, {}), 1);
    const Box box{{-2, 2}, {-2, 2}};
    const std::optional<Solution> cycle = cycle_through(field, box, Vector{1.02, 0}, 6.2, {});
    REQUIRE(cycle);
    constexpr double turn = 2 * std::numbers::pi;
    CHECK(cycle->period == Approx(turn).epsilon(1e-9));
    CHECK(cycle->spectrum.growth(0) == Approx(turn / 10).epsilon(1e-8));
    CHECK(cycle->extent[1].low == Approx(-1).epsilon(1e-6));
    CHECK_FALSE(cycle->stable);
    CHECK_FALSE(cycle_through(field, box, Vector{0.01, 0}, 6.2, {}));
}

} // namespace
} // namespace trophic::bifurcation
