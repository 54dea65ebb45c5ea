#include "trophic/lattice/pattern.hpp"

#include <catch2/catch.hpp>

#include <cmath>

namespace lattice = trophic::lattice;

TEST_CASE("A pattern is told from the last count and change") {
    using lattice::Pattern;
    const lattice::Geometry geometry{10, 10};
    CHECK(pattern_of({1e-9, 1e-20, 0}, 0.5, geometry) == Pattern::extinct);
    CHECK(pattern_of({100, 1e-12, 1}, 0.5, geometry) == Pattern::uniform);
    CHECK(pattern_of({100, 0.1, 1}, 1e-9, geometry) == Pattern::frozen);
    CHECK(pattern_of({100, 0.1, 1}, 0.01, geometry) == Pattern::moving);
}

TEST_CASE("A front is timed until it meets the edge") {
    const auto speed = [](const auto& first_column) {
        std::vector<lattice::Extent> extents;
        for (int generation = 0; generation < 100; ++generation)
            extents.push_back({0, 0, first_column(generation), 150});
        return lattice::front_speed(extents, {1, 200});
    };
    CHECK(speed([](int n) { return std::max(120.0 - 3 * n, 0.0); }) == 3.0);
    CHECK_FALSE(speed([](int n) { return std::max(120.0 - 3 * n, 90.0); }));
    CHECK_FALSE(speed([](int n) { return 20.0 + n; }));
    CHECK_FALSE(speed([](int) { return NAN; }));
}
