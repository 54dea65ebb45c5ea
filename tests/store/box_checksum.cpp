#include "trophic/store/checksum.hpp"
#include "trophic/store/selection.hpp"

#include <catch2/catch.hpp>

TEST_CASE("The checksums of boxes add up to that of the array") {
    using trophic::store::checksum_of_box;
    using Values = std::vector<double>;
    const trophic::store::Shape shape{2, 3};
    const std::uint64_t left = checksum_of_box(shape, {{0, 0}, {2, 1}}, Values{1, 4});
    const std::uint64_t right = checksum_of_box(shape, {{0, 1}, {2, 2}}, Values{2, 3, 5, 6});
    CHECK(left + right == trophic::store::checksum(Values{1, 2, 3, 4, 5, 6}));
    CHECK(left != checksum_of_box(shape, {{0, 0}, {2, 1}}, Values{4, 1}));
}
