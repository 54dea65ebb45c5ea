#pragma once

#include "trophic/model/expression.hpp"

#include <string_view>

/// Numbers that are drawn afresh at every step.
///
/// An `Op::sample` is an ordinary function of three operands: a uniform number, which is a symbol
/// of `Role::noise`, and the two arguments of its distribution. Its derivative is that along the
/// path if the distribution is normal or uniform, and else that of its mean.
namespace trophic::model {

enum class Distribution : std::uint8_t {
    normal,            ///< mean, standard deviation
    uniform,           ///< low, high
    poisson,           ///< mean
    binomial,          ///< trials, probability
    negative_binomial, ///< mean, k, where the variance is mean + mean^2 / k
    /// x, v: the value at time 1 of Feller's diffusion dx = sqrt(v x) dW. Its first operand is a
    /// standard normal number in place of a uniform one.
    feller
};

/// The distribution that users write as `name`, such as "rpois".
std::optional<Distribution> distribution_named(std::string_view name);
std::string_view name_of(Distribution distribution);
std::size_t argument_count(Distribution distribution);

Expr sample(Distribution distribution, Expr uniform, Expr a, Expr b = 0);

inline Expr noise_symbol(std::size_t index) {
    return Expr(Symbol{Role::noise, index});
}

inline Distribution distribution_of(Expr sample) {
    return static_cast<Distribution>(sample.function());
}

/// Whether the node is a sample that is a whole number.
bool is_count(Expr node);

/// The value of a sample with these arguments, if it has only one.
std::optional<Expr> certain_value(Distribution distribution, Expr a, Expr b);

Expr mean_of(Distribution distribution, Expr a, Expr b);

/// What the arguments of a sample must not be.
struct Violation {
    Expr happens; ///< 1 or 0; 0 if the argument is NaN
    Expr value;
    std::string_view cause; ///< with {} for the value
};
std::vector<Violation> violations_of(Expr sample);

/// The value of an `Op::sample`, exact to the 52 bits of `u`. NaN if the arguments are not allowed.
double variate(Distribution distribution, double u, double a, double b);

} // namespace trophic::model
