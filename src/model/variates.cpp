#include "trophic/model/variates.hpp"

#include "trophic/model/noise.hpp"
#include "trophic/model/random.hpp"

#include <bit>
#include <numbers>

namespace trophic::model {
namespace {

/// The least k whose distribution function is at least `u`. `ratio(k)` is P(k) / P(k - 1).
template <class Ratio>
double count_quantile(double u, double mean, double dispersion, Ratio ratio) {
    if (mean == 0 || std::isinf(mean))
        return mean;
    if (mean >= variates::least_large_mean)
        if (const auto [low, high] =
                variates::bracket_count(variates::normal_quantile(u), mean, dispersion);
            low == high)
            return low;
    // The probabilities are taken relative to that at the mean, which needs no factorial.
    constexpr double negligible = 1e-20;
    double first = std::floor(mean);
    double weight = 1;
    while (first > 0 && weight > negligible)
        weight /= ratio(first--);
    const auto add_up_to = [&](double goal) {
        double k = first;
        double sum = weight;
        for (double term = weight; sum < goal && (k < mean || term > negligible); sum += term)
            if ((term *= ratio(++k)) <= 0)
                return std::pair{k - 1, sum};
        return std::pair{k, sum};
    };
    return add_up_to(u * add_up_to(HUGE_VAL).second).first;
}

double poisson_quantile(double u, double mean) {
    return mean >= 0 ? count_quantile(u, mean, 1, [&](double k) { return mean / k; }) : NAN;
}

double binomial_quantile(double u, double n, double p) {
    if (!(n >= 0 && n == std::floor(n) && p >= 0 && p <= 1))
        return NAN;
    if (p > 0.5)
        return n - binomial_quantile(1 - u, n, 1 - p);
    return count_quantile(u, n * p, 1 - p,
                          [&](double k) { return (n + 1 - k) * p / (k * (1 - p)); });
}

/// The trials take their numbers from a stream whose key is `u`.
double gamma_variate(double u, double shape) {
    if (!(shape > 0 && shape < variates::largest_gamma_shape))
        return shape;
    const NoiseStream trials{std::bit_cast<std::uint64_t>(u), 0, NoiseStream::Purpose::rejection};
    for (std::size_t trial = 0;; ++trial) {
        const auto [first, second] = trials.uniform_pair(trial, 0);
        if (const double value = variates::gamma_trial(shape, first, second); value >= 0)
            return value;
    }
}

} // namespace

double variate(Distribution distribution, double u, double a, double b) {
    switch (distribution) {
    case Distribution::normal: return b >= 0 ? a + b * variates::normal_quantile(u) : NAN;
    case Distribution::uniform: return b >= a ? a + (b - a) * u : NAN;
    case Distribution::poisson: return poisson_quantile(u, a);
    case Distribution::binomial: return binomial_quantile(u, a, b);
    case Distribution::negative_binomial:
        if (a == 0 || b >= variates::largest_gamma_shape)
            return poisson_quantile(u, a);
        return a > 0 && b > 0 ? poisson_quantile(u, a * (gamma_variate(u, b) / b)) : NAN;
    case Distribution::feller: break;
    }
    const double share = 0.5 * std::erfc(-u / std::numbers::sqrt2);
    return a == 0 ? 0 : 0.5 * b * gamma_variate(share, poisson_quantile(share, 2 * a / b));
}

} // namespace trophic::model
