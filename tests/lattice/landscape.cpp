#include "trophic/lattice/landscape.hpp"

#include <catch2/catch.hpp>

using trophic::lattice::Noise;

TEST_CASE("Noise is Philox4x32-10") {
    // The first two words of Random123's known answer for a zero counter and key.
    constexpr std::uint64_t bits = 0x6627e8d5'e169c58dU;
    CHECK(Noise{0, 0}.uniform(0, 0) == static_cast<double>(bits >> 11U) * 0x1p-53);
}

TEST_CASE("Normal noise has its moments, and streams are independent") {
    constexpr int sites = 40000;
    double mean = 0;
    double square = 0;
    double product = 0;
    for (int site = 0; site < sites; ++site) {
        const double x = Noise{7, 0}.normal(site / 200, site % 200);
        mean += x / sites;
        square += x * x / sites;
        product += x * Noise{7, 1}.normal(site / 200, site % 200) / sites;
    }
    // Four standard errors.
    CHECK(mean == Approx(0).margin(0.02));
    CHECK(square == Approx(1).margin(0.029));
    CHECK(product == Approx(0).margin(0.02));
}
