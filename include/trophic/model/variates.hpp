#pragma once

#include <array>
#include <cmath>

/// The arithmetic that turns uniform numbers into others. `Real` is a double, or `codegen::Lanes`.
namespace trophic::model::variates {

using std::abs;
using std::exp;
using std::floor;
using std::log;
using std::sqrt;

inline double select(bool condition, double chosen, double otherwise) {
    return condition ? chosen : otherwise;
}

/// `coefficients` begin with the constant term.
template <class Real>
Real polynomial(const std::array<double, 8>& coefficients, Real x) {
    Real sum = coefficients.back();
    for (std::size_t k = coefficients.size() - 1; k-- > 0;)
        sum = sum * x + coefficients[k];
    return sum;
}

/// The inverse of the standard normal distribution function, by the first two rational functions of
/// Wichura's algorithm AS 241. Down to 2^-53 its relative error is below 1e-12.
template <class Real>
Real normal_quantile(Real u) {
    // clang-format off
    constexpr std::array<double, 8> centre_above{
        3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
        45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727};
    constexpr std::array<double, 8> centre_below{
        1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
        21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852545925};
    constexpr std::array<double, 8> tail_above{
        1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055,
        3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177,
        0.0227238449892691845833, 7.7454501427834140764e-4};
    constexpr std::array<double, 8> tail_below{
        1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
        0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4,
        1.05075007164441684324e-9};
    // clang-format on
    const Real distance = abs(u - 0.5);
    const Real r = 0.180625 - distance * distance;
    const Real s = sqrt(-log(0.5 - distance)) - 1.6;
    const auto central = distance <= 0.425;
    const Real size =
        select(central, distance * polynomial(centre_above, r), polynomial(tail_above, s)) /
        select(central, polynomial(centre_below, r), polynomial(tail_below, s));
    return select(u < 0.5, -size, size);
}

/// From this mean on, a count is found from `bracket_count`.
constexpr double least_large_mean = 12;

template <class Real>
struct Bracket {
    Real low;
    Real high;
};

/// Bounds on the quantile of a count, at the normal quantile `z`. They nearly always agree.
///
/// `dispersion` is the variance over the mean: 1 for Poisson's distribution, and 1 - p for a
/// binomial one, where p is at most 1/2. This is Cornish and Fisher's expansion with Sheppard's
/// correction. Against the exact distribution functions, for means from 12 up and |z| to 8.3, its
/// error is at most 0.71 of the `margin`.
template <class Real>
Bracket<Real> bracket_count(Real z, Real mean, Real dispersion) {
    const Real deviation = sqrt(mean * dispersion);
    const Real inverse = 1 / deviation;
    // The third and fourth cumulants, over the variance.
    const Real third = 2 * dispersion - 1;
    const Real fourth = 6 * dispersion * (dispersion - 1) + 1;
    const Real square = z * z;
    const Real correction =
        (fourth * (square - 3) - 1) * (1.0 / 24) - third * third * (2 * square - 5) * (1.0 / 36);
    const Real estimate =
        mean + (0.5 + third * (square - 1) * (1.0 / 6) + z * (deviation + correction * inverse));
    const Real margin = (4 + square * (2 + square)) * (inverse * inverse * (1.0 / 80));
    return {floor(estimate - margin), floor(estimate + margin)};
}

/// One trial of Marsaglia and Tsang's method for a gamma variate of scale 1, from two uniform
/// numbers. It is negative if the trial is rejected.
///
/// A shape below 1 takes the variate of shape + 1 times U^(1 / shape). Once a trial is accepted,
/// `test` over the chance of that is such a uniform U.
template <class Real>
Real gamma_trial(Real shape, Real u, Real test) {
    const Real d = select(shape < 1, shape + 1, shape) - 1.0 / 3;
    const Real z = normal_quantile(u);
    const Real root = 1 + z / sqrt(9 * d);
    const Real cube = select(root > 0, root * root * root, 1);
    const Real log_share = log(test) - (0.5 * z * z + d * (1 - cube + log(cube)));
    const Real value = d * cube * select(shape < 1, exp(log_share / shape), 1);
    return select(root > 0, select(log_share < 0, value, -1), -1);
}

/// Beyond this shape the test of `gamma_trial` is lost in rounding, and the variate is its mean to
/// seven digits.
constexpr double largest_gamma_shape = 1e14;

} // namespace trophic::model::variates
