#include "gauss.hpp"

#include <cmath>
#include <numbers>

namespace trophic::bifurcation {
namespace {

Gauss make_gauss() {
    constexpr unsigned m = Gauss::stages;
    const auto legendre_slope = [](double x) {
        return m * (std::legendre(m - 1, x) - x * std::legendre(m, x)) / (1 - x * x);
    };
    Gauss table;
    for (unsigned i = 1; i <= m; ++i) {
        double x = -std::cos(std::numbers::pi * (i - 0.25) / (m + 0.5));
        for (int pass = 0; pass < 6; ++pass)
            x -= std::legendre(m, x) / legendre_slope(x);
        table.nodes[i] = (1 + x) / 2;
        table.quadrature[i] = 1 / ((1 - x * x) * legendre_slope(x) * legendre_slope(x));
    }
    table.leading.fill(1);
    for (unsigned i = 0; i <= m; ++i)
        for (unsigned k = 0; k <= m; ++k)
            table.leading[i] /= k == i ? 1 : table.nodes[i] - table.nodes[k];
    for (unsigned i = 0; i <= m; ++i) {
        for (unsigned k = 0; k <= m; ++k) {
            if (k == i)
                continue;
            table.slopes[i][k] =
                table.leading[k] / table.leading[i] / (table.nodes[i] - table.nodes[k]);
            table.slopes[i][i] -= table.slopes[i][k];
        }
    }
    table.end = table.basis(1);
    return table;
}

} // namespace

Gauss::Row Gauss::basis(double s) const {
    Row row = leading;
    for (std::size_t i = 0; i <= stages; ++i)
        for (std::size_t k = 0; k <= stages; ++k)
            row[i] *= k == i ? 1 : s - nodes[k];
    return row;
}

const Gauss& gauss() {
    static const Gauss table = make_gauss();
    return table;
}

} // namespace trophic::bifurcation
