#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace trophic::analysis::fit {

/// How a datum scatters about the model. Each has up to two arguments.
enum class Law { squares, gaussian, lognormal, poisson, binomial, negative_binomial };
constexpr std::array<std::string_view, 6> law_names{
    "least_squares", "gaussian", "lognormal", "poisson", "binomial", "negative_binomial"};

constexpr bool is_count(Law law) {
    return law >= Law::poisson;
}

/// Minus the logarithm of a datum's density or probability, with its derivatives by the arguments.
struct Misfit {
    double value;
    std::array<double, 2> slopes;
    /// Fisher's information on each argument. For a binomial's n and a negative binomial's k it is
    /// rough, which only steers the search.
    std::array<double, 2> information;
    /// Standardised for a measurement, and for a count the signed root of its deviance.
    double residual;
};

/// Nothing if the arguments are not allowed, or make the datum impossible. Not for `Law::squares`.
std::optional<Misfit> misfit_of(Law law, double datum, std::array<double, 2> arguments);

/// The mean, or a lognormal's median.
template <class Number>
Number centre_of(Law law, const std::array<Number, 2>& arguments) {
    return law == Law::binomial ? arguments[0] * arguments[1] : arguments[0];
}

/// The point of Student's law that 2.5% lies above; with no `freedom` given, that of the normal
/// law.
double upper_point(std::optional<std::size_t> freedom = {});

} // namespace trophic::analysis::fit
