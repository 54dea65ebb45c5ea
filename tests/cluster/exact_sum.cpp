#include "trophic/cluster/exact_sum.hpp"

#include <catch2/catch.hpp>

#include <cfloat>
#include <cmath>

using trophic::cluster::ExactSums;

TEST_CASE("An exact sum loses nothing to cancellation") {
    const double small = GENERATE(1.0, -3.25, 1e-300, DBL_TRUE_MIN, 0.0);
    ExactSums sums(1);
    for (const double term : {DBL_MAX, small, DBL_MAX, -1e100, -DBL_MAX, 1e100, -DBL_MAX})
        sums.add(0, term);
    CHECK(sums.value(0) == small);
}

TEST_CASE("Exact sums add word by word, and keep apart") {
    ExactSums first(2);
    ExactSums second(2);
    for (int n = 1; n <= 1000; ++n)
        (n % 3 == 0 ? first : second).add(1, n % 2 == 0 ? n / 8.0 : -n / 8.0);
    second.add(0, NAN);
    for (std::size_t i = 0; i < first.words().size(); ++i)
        first.words()[i] += second.words()[i];
    CHECK(first.value(1) == 500 / 8.0);
    CHECK(std::isinf(first.value(0)));
}
