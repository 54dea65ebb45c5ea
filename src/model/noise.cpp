#include "trophic/model/noise.hpp"

#include <algorithm>

namespace trophic::model {
namespace {

/// In the order of `Distribution`.
constexpr std::array<std::string_view, 5> distribution_names{"rnorm", "runif", "rpois", "rbinom",
                                                             "rnbinom"};

} // namespace

std::optional<Distribution> distribution_named(std::string_view name) {
    const auto* found = std::ranges::find(distribution_names, name);
    if (found == distribution_names.end())
        return {};
    return static_cast<Distribution>(found - distribution_names.begin());
}

std::string_view name_of(Distribution distribution) {
    return distribution_names.at(static_cast<std::size_t>(distribution));
}

std::size_t argument_count(Distribution distribution) {
    return distribution == Distribution::poisson ? 1 : 2;
}

Expr sample(Distribution distribution, Expr uniform, Expr a, Expr b) {
    return Expr::make(Op::sample, std::array{uniform, a, b},
                      static_cast<std::size_t>(distribution));
}

bool is_count(Expr node) {
    return node.op() == Op::sample && distribution_of(node) >= Distribution::poisson &&
           distribution_of(node) <= Distribution::negative_binomial;
}

std::optional<Expr> certain_value(Distribution distribution, Expr a, Expr b) {
    bool certain = a.constant() == 0.0;
    if (distribution == Distribution::normal)
        certain = b.constant() == 0.0;
    else if (distribution == Distribution::uniform)
        certain = a == b;
    else if (distribution == Distribution::binomial)
        certain = certain || b.constant() == 0.0;
    return certain ? std::optional(mean_of(distribution, a, b)) : std::nullopt;
}

Expr mean_of(Distribution distribution, Expr a, Expr b) {
    if (distribution == Distribution::uniform)
        return a == b ? a : 0.5 * (a + b);
    return distribution == Distribution::binomial ? a * b : a;
}

std::vector<Violation> violations_of(Expr sample) {
    const Expr a = sample[1];
    const Expr b = sample[2];
    const auto below = [](Expr x, Expr y) { return apply(Op::less, x, y); };
    const Violation negative_mean{below(a, 0), a, "a negative mean, {}"};
    switch (distribution_of(sample)) {
    case Distribution::normal: return {{below(b, 0), b, "a negative standard deviation, {}"}};
    case Distribution::uniform:
        return {{below(b, a), a - b, "a lower end that is {} above its upper end"}};
    case Distribution::poisson: return {negative_mean};
    case Distribution::binomial:
        return {{below(a, 0), a, "a negative number of trials, {}"},
                {below(apply(Op::floor, a), a), a,
                 "{} trials, which is no whole number; draw the number, or round it"},
                {below(b, 0) + below(1, b), b, "the probability {}, which is outside [0, 1]"}};
    case Distribution::negative_binomial:
        return {negative_mean,
                {apply(Op::less_equal, b, 0) * below(0, a), b, "k = {}, which must be above 0"}};
    case Distribution::feller: break;
    }
    return {};
}

} // namespace trophic::model
