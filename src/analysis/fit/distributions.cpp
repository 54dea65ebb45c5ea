#include "distributions.hpp"

#include "trophic/solve/line_search.hpp"

#include <cmath>
#include <numbers>

namespace trophic::analysis::fit {
namespace {

/// x log y, which is 0 if x is.
double times_log(double x, double y) {
    return x == 0 ? 0 : x * std::log(y);
}

/// log(Gamma(k + y) / Gamma(k) / k^y) and its derivative by k. Stirling's series keeps both
/// accurate as they go to 0 with 1 / k.
std::array<double, 2> log_rising(double k, double y) {
    constexpr double least_for_series = 16;
    double value = 0;
    double slope = 0;
    double m = k;
    while (m < least_for_series) {
        value -= std::log1p(y / m);
        slope += y / (m * (m + y));
        ++m;
    }
    const auto rest = [](double x) {
        return (1.0 / 12 - (1.0 / 360 - 1 / (1260 * x * x)) / (x * x)) / x;
    };
    const auto its_slope = [](double x) {
        return -(1.0 / 12 - (1.0 / 120 - 1 / (252 * x * x)) / (x * x)) / (x * x);
    };
    const double gap = std::log1p(y / m);
    return {value + (m + y - 0.5) * gap - y + rest(m + y) - rest(m) + y * std::log(m / k),
            slope + gap - y / m + 0.5 * y / (m * (m + y)) + its_slope(m + y) - its_slope(m) +
                y * (1 / m - 1 / k)};
}

Misfit of_gaussian(double y, double mean, double sd) {
    const double z = (y - mean) / sd;
    return {0.5 * (z * z + std::log(2 * std::numbers::pi)) + std::log(sd),
            {-z / sd, (1 - z * z) / sd},
            {1 / (sd * sd), 2 / (sd * sd)},
            z};
}

Misfit of_poisson(double y, double mean) {
    return {mean - times_log(y, mean) + std::lgamma(y + 1),
            {y == 0 ? 1 : 1 - y / mean, 0},
            {mean > 0 ? 1 / mean : 0, 0}};
}

Misfit of_binomial(double y, double n, double p) {
    const auto [rising, its_slope] = log_rising(n - y + 1, y);
    const double misses = n - y;
    return {std::lgamma(y + 1) - rising - times_log(y, (misses + 1) * p) -
                (misses == 0 ? 0 : misses * std::log1p(-p)),
            {-its_slope - y / (misses + 1) - (p < 1 ? std::log1p(-p) : 0),
             (misses == 0 ? 0 : misses / (1 - p)) - (y == 0 ? 0 : y / p)},
            {n > 0 ? 0.5 / (n * n) : 0, p > 0 && p < 1 ? n / (p * (1 - p)) : 0}};
}

Misfit of_negative_binomial(double y, double mean, double k) {
    const auto [rising, its_slope] = log_rising(k, y);
    const double gap = std::log1p(mean / k);
    const double share = mean / (k * (k + mean));
    return {std::lgamma(y + 1) - rising - times_log(y, mean) + (k + y) * gap,
            {(k + y) / (k + mean) - (y == 0 ? 0 : y / mean), gap - (k + y) * share - its_slope},
            {mean > 0 ? k / (mean * (mean + k)) : 0, 0.5 * share * share}};
}

/// Its `residual` is left to the caller.
Misfit of_count(Law law, double y, std::array<double, 2> arguments) {
    const auto [a, b] = arguments;
    return law == Law::poisson
               ? of_poisson(y, a)
               : (law == Law::binomial ? of_binomial(y, a, b) : of_negative_binomial(y, a, b));
}

} // namespace

std::optional<Misfit> misfit_of(Law law, double datum, std::array<double, 2> arguments) {
    const std::size_t main = law == Law::binomial ? 1 : 0;
    // The change of a level that has ceased to change may fall below zero by the error of the
    // steps.
    constexpr double slack = 1e-6;
    if (is_count(law) && datum == 0 && arguments.at(main) < 0 && arguments.at(main) > -slack)
        arguments.at(main) = 0;
    const auto [a, b] = arguments;
    if (!(law == Law::gaussian
              ? b > 0
              : a >= 0 && (law == Law::poisson ||
                           (law == Law::binomial ? b >= 0 && b <= 1 && datum <= a : b > 0))))
        return {};
    Misfit misfit{};
    if (law == Law::gaussian) {
        misfit = of_gaussian(datum, a, b);
    } else if (law == Law::lognormal) {
        misfit = of_gaussian(std::log(datum), std::log(a), b);
        misfit.value += std::log(datum);
        misfit.slopes[0] /= a;
        misfit.information[0] /= a * a;
    } else {
        misfit = of_count(law, datum, arguments);
        std::array<double, 2> perfect = arguments;
        perfect.at(main) = law == Law::binomial ? (a > 0 ? datum / a : b) : datum;
        const double deviance =
            std::max(2 * (misfit.value - of_count(law, datum, perfect).value), 0.0);
        misfit.residual = std::copysign(std::sqrt(deviance), datum - centre_of(law, arguments));
        // Far out in a tail, the information would call for a step that is far too long.
        if (deviance > 1)
            misfit.information.at(main) = std::max(misfit.information.at(main),
                                                   std::pow(misfit.slopes.at(main), 2) / deviance);
    }
    return std::isfinite(misfit.value) ? std::optional(misfit) : std::nullopt;
}

double upper_point(std::optional<std::size_t> freedom) {
    constexpr double normal_point = 1.959963984540054;
    if (!freedom || *freedom > 10000)
        return normal_point + (freedom ? 2.372271 / static_cast<double>(*freedom) : 0);
    // The chance of lying within t = sqrt(freedom) tan(angle) is a finite sum.
    const std::size_t odd = *freedom % 2;
    const auto holds_less = [&](double angle) {
        double term = odd == 1 ? std::cos(angle) : 1;
        double sum = 0;
        for (std::size_t k = odd + 2; k <= *freedom; k += 2) {
            sum += term;
            term *=
                std::pow(std::cos(angle), 2) * static_cast<double>(k - 1) / static_cast<double>(k);
        }
        return (odd == 1 ? 2 * (angle + std::sin(angle) * sum) / std::numbers::pi
                         : std::sin(angle) * sum) < 0.95;
    };
    return std::sqrt(static_cast<double>(*freedom)) *
           std::tan(solve::last_true(holds_less, 0, std::numbers::pi / 2));
}

} // namespace trophic::analysis::fit
