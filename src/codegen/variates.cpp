#include "trophic/model/variates.hpp"

#include "emitter.hpp"
#include "trophic/codegen/formulas.hpp"
#include "trophic/codegen/random.hpp"

#include <numbers>

namespace trophic::codegen {
namespace {

using model::Distribution;
namespace variates = model::variates;

/// A value that outlasts the branch or the loop that sets it.
class Variable {
public:
    explicit Variable(Lanes value) { set(value); }
    [[nodiscard]] Lanes get() const { return row_.load(); }
    void set(Lanes value, Mask chosen) const { set(select(chosen, value, get())); }
    void set(Lanes value) const { row_.store(0, value); }

private:
    Memory row_ = scratch(1);
};

Flag none(Mask mask) {
    return bits(mask) < 1;
}

/// A distribution on the whole numbers with P(k) / P(k - 1) = a + b / k.
struct Count {
    Lanes mean;
    Lanes dispersion; ///< the variance over the mean
    /// a, b and log P(0). They are needed only for a small mean.
    std::function<std::array<Lanes, 3>()> recursion;
};

/// Adds up the probabilities from 0 until they reach `u`.
Lanes search_from_zero(const Count& count, Lanes u, Mask wanted) {
    // Rounding may keep the sum below u for ever.
    constexpr double negligible = 1e-18;
    const std::array<Lanes, 3> recursion = count.recursion();
    const Variable term(select(wanted, exp(recursion[2]), 0));
    const Variable rest(u - term.get());
    const Variable found(0);
    repeat_until([&](Index k) {
        const Mask beyond = (rest.get() > 0) & (term.get() > negligible);
        found.set(found.get() + select(beyond, 1, 0));
        term.set(term.get() * (recursion[0] + recursion[1] * (1 / spread(k + 1))));
        rest.set(rest.get() - term.get());
        return none(beyond);
    });
    return found.get();
}

/// The quantile at `u`. It is NaN unless `allowed`, and -1 where it is in doubt.
Lanes count_quantile(const Count& count, Lanes u, Mask allowed) {
    const Variable result(select(allowed, count.mean, NAN));
    const Mask small = allowed & (count.mean > 0) & (count.mean < variates::least_large_mean);
    const Mask large =
        allowed & (count.mean >= variates::least_large_mean) & (count.mean < HUGE_VAL);
    when(any(small), [&] { result.set(search_from_zero(count, u, small), small); });
    when(any(large), [&] {
        const auto [low, high] =
            variates::bracket_count(variates::normal_quantile(u), count.mean, count.dispersion);
        result.set(select(low == high, low, -1), large);
    });
    return result.get();
}

/// Has `model::variate` decide the few lanes whose `quantile` is in doubt.
Lanes settled(Lanes quantile, Distribution distribution, Lanes u, Lanes a, Lanes b) {
    const Variable result(quantile);
    when(any(quantile < 0), [&] {
        const Memory rows = scratch(4);
        for (std::size_t k = 0; const Lanes value : {quantile, u, a, b})
            rows.store(k++, value);
        const auto decide = [distribution, lanes = lane_count()](double* const* given) {
            for (double* lane = given[0]; lane < given[0] + lanes; ++lane)
                if (*lane < 0)
                    *lane = variate(distribution, lane[lanes], lane[2 * lanes], lane[3 * lanes]);
        };
        call_back(decide, {&rows, 1});
        result.set(rows.load());
    });
    return result.get();
}

Lanes poisson_quantile(Lanes u, Lanes mean) {
    const Count count{mean, 1, [&] { return std::array<Lanes, 3>{0, mean, -mean}; }};
    return settled(count_quantile(count, u, mean >= 0), Distribution::poisson, u, mean, 0);
}

Lanes binomial_quantile(Lanes u, Lanes n, Lanes p) {
    const Mask allowed = (n >= 0) & (n == floor(n)) & (p >= 0) & (p <= 1);
    const Mask mirrored = p > 0.5;
    const Lanes lesser = select(mirrored, 1 - p, p);
    const Lanes share = select(mirrored, 1 - u, u);
    const Lanes q = 1 - lesser;
    const auto recursion = [&] {
        const Lanes odds = lesser / q;
        // The second term makes up for the rounding of q.
        return std::array{-odds, (n + 1) * odds, n * (log(q) + ((1 - q) - lesser) / q)};
    };
    const Lanes quantile = count_quantile({rounded(n * lesser), q, recursion}, share, allowed);
    const Lanes found = min(n, settled(quantile, Distribution::binomial, share, n, lesser));
    return select(mirrored, n - found, found);
}

Lanes gamma_variate(Lanes u, Lanes shape) {
    const Mask drawn = (shape > 0) & (shape < variates::largest_gamma_shape);
    const Variable result(select(drawn, -1, 0));
    const NoiseStreams trials{u, 0, model::NoiseStream::Purpose::rejection};
    when(any(drawn), [&] {
        repeat_until([&](Index trial) {
            const auto [first, second] = trials.uniform_pair(trial, 0);
            result.set(variates::gamma_trial(shape, first, second), result.get() < 0);
            return none(result.get() < 0);
        });
    });
    return select(drawn, result.get(), shape);
}

/// Poisson's distribution, with a mean that is gamma distributed.
Lanes negative_binomial_variate(Lanes u, Lanes mean, Lanes k) {
    const Lanes mixed = select((mean > 0) & (k > 0), mean * (gamma_variate(u, k) / k), NAN);
    return poisson_quantile(
        u, select((mean == 0) | (k >= variates::largest_gamma_shape), mean, mixed));
}

/// The sum of a Poisson number of exponential variates, which is 0 if there are none.
Lanes feller_variate(Lanes z, Lanes x, Lanes v) {
    const Variable result(0);
    when(any(x != 0), [&] {
        const Lanes u = 0.5 * call_sleef("erfc", std::array{-z / std::numbers::sqrt2});
        const Lanes terms = poisson_quantile(rounded(u), select(x != 0, 2 * x / v, 0));
        result.set(0.5 * v * gamma_variate(u, terms), x != 0);
    });
    return result.get();
}

} // namespace

Lanes emit_variate(Distribution distribution, Lanes u, Lanes a, Lanes b) {
    switch (distribution) {
    case Distribution::normal: return select(b >= 0, a + b * variates::normal_quantile(u), NAN);
    case Distribution::uniform: return select(b >= a, a + (b - a) * u, NAN);
    case Distribution::poisson: return poisson_quantile(u, a);
    case Distribution::binomial: return binomial_quantile(u, a, b);
    case Distribution::negative_binomial: return negative_binomial_variate(u, a, b);
    case Distribution::feller: break;
    }
    return feller_variate(u, a, b);
}

} // namespace trophic::codegen
