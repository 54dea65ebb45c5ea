#include "trophic/cluster/domain.hpp"

#include <catch2/catch.hpp>

using trophic::cluster::Domain;
using trophic::cluster::Patch;

TEST_CASE("A periodic halo may be wider than the domain") {
    const Domain domain(nullptr, {2, 3, true, 5, 7});
    const Patch& patch = domain.patch();
    std::vector<double> values(static_cast<std::size_t>(patch.size()));
    const auto at = [&](int row, int column) -> double& {
        return values.at(static_cast<std::size_t>(patch.index(row, column)));
    };
    for (int site = 0; site < 6; ++site)
        at(site / 3, site % 3) = site;
    domain.exchange(std::array{values.data()});
    for (int row = -5; row < 7; ++row)
        for (int column = -7; column < 10; ++column)
            REQUIRE(at(row, column) == (row + 6) % 2 * 3 + (column + 9) % 3);
}

TEST_CASE("A rank holds its share and its halo") {
    const Patch patch = Domain::Shape{1000, 1000, false, 10, 10}.largest_patch(3);
    CHECK(patch.rows.size() == 334);
    CHECK(patch.held_rows.size() == 354);
    CHECK(patch.held_columns.size() == 1000);
    CHECK(Domain::Shape{1, 4096, false, 0, 10}.largest_patch(4).held_columns.size() == 1044);
}
