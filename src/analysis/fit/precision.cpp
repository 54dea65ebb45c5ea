#include "precision.hpp"

namespace trophic::analysis::fit {
namespace {

/// Added to the scaled information. It leaves a singular direction with a huge variance, and the
/// others as they are.
constexpr double ridge = 1e-14;
/// A variance inflation beyond this is the ridge's doing, to within the derivatives' accuracy.
constexpr double largest_inflation = 1e11;

/// Whether no unknown that is free to move could still gain more than is `negligible`.
bool gains_nothing(const Question& question, std::span<const double> estimate, const Quadratic& at,
                   double negligible) {
    for (std::size_t j = 0; j < estimate.size(); ++j) {
        const double slope = at.gradient[j];
        const bool held = slope > 0 ? estimate[j] <= question.unknowns[j].lower
                                    : estimate[j] >= question.unknowns[j].upper;
        // One that runs off to infinity, as k does for Poisson counts, has nothing left to gain.
        if (!held && slope * slope > negligible * at.curvature(j, j) &&
            (std::abs(slope * estimate[j]) > negligible ||
             std::abs(estimate[j]) <= std::abs(question.unknowns[j].guess)))
            return false;
    }
    return true;
}

/// Nothing if the likelihood ends within the differences, as at a bound.
std::optional<Matrix> observed_information(Likelihood& likelihood, const Vector& estimate,
                                           const Vector& lengths) {
    constexpr double share_of_error = 1e-3;
    Matrix hessian(estimate.size(), estimate.size());
    for (std::size_t j = 0; j < estimate.size(); ++j) {
        const double nudge = share_of_error / lengths[j];
        for (const double side : {-1, 1}) {
            Vector moved = estimate;
            moved[j] += side * nudge;
            const std::optional<Quadratic> there = likelihood(moved);
            if (!there)
                return {};
            for (std::size_t i = 0; i < estimate.size(); ++i) {
                hessian(i, j) += side * there->gradient[i] / (4 * nudge);
                hessian(j, i) += side * there->gradient[i] / (4 * nudge);
            }
        }
    }
    return hessian;
}

} // namespace

Precision::Precision(const Question& question, Likelihood& likelihood, const Vector& estimate)
    : at(likelihood(estimate).value()) {
    const std::size_t p = estimate.size();
    const std::size_t count = likelihood.squared_data;
    const double squares = likelihood.squares;
    const double negligible = question.is_least_squares()
                                  ? static_cast<double>(count) *
                                        (1e-7 * squares + likelihood.rounding) /
                                        (squares + likelihood.rounding)
                                  : 1e-5;
    stationary = gains_nothing(question, estimate, at, negligible);
    invert(at.curvature);
    if (question.is_least_squares()) {
        const auto freedom = static_cast<double>(count - p);
        variance_ = freedom > 0 ? static_cast<double>(count) / freedom : NAN;
        upper_point = freedom > 0 ? fit::upper_point(count - p) : NAN;
        threshold = static_cast<double>(count) * std::log1p(upper_point * upper_point / freedom);
        return;
    }
    upper_point = fit::upper_point();
    threshold = upper_point * upper_point;
    // Differences are too coarse to invert where unknowns can hardly be told apart.
    const auto is_sound = [&] {
        for (std::size_t j = 0; j < p; ++j)
            if (!(inverse_(j, j) > 0 && inverse_(j, j) < 1e6))
                return false;
        return true;
    };
    if (const std::optional<Matrix> observed =
            is_sound() ? observed_information(likelihood, estimate, lengths_) : std::nullopt) {
        invert(*observed);
        if (!is_sound())
            invert(at.curvature);
    }
}

void Precision::invert(const Matrix& information) {
    const std::size_t p = information.rows();
    lengths_.clear();
    for (std::size_t j = 0; j < p; ++j)
        lengths_.push_back(std::sqrt(information(j, j)));
    Matrix scaled(p, p);
    for (std::size_t j = 0; j < p; ++j)
        for (std::size_t i = 0; i < p; ++i)
            scaled(i, j) =
                (has_effect(i) && has_effect(j) ? information(i, j) / lengths_[i] / lengths_[j]
                                                : 0) +
                (i == j ? ridge : 0);
    const solve::Lu lu(scaled);
    inverse_ = Matrix::identity(p);
    for (std::size_t j = 0; j < p; ++j)
        lu.solve(inverse_.column(j));
}

bool Precision::determined(std::size_t j) const {
    return inverse_(j, j) > 0 && inverse_(j, j) < largest_inflation;
}

double Precision::error(std::size_t j) const {
    return determined(j) ? std::sqrt(variance_ * inverse_(j, j)) / lengths_[j] : NAN;
}

double Precision::error(std::span<const double> slopes) const {
    Vector scaled;
    for (std::size_t j = 0; j < slopes.size(); ++j)
        scaled.push_back(slopes[j] == 0 ? 0 : slopes[j] / lengths_[j]);
    double sum = 0;
    for (std::size_t j = 0; j < scaled.size(); ++j)
        sum += scaled[j] * solve::dot(inverse_.column(j), scaled);
    return sum <= largest_inflation * solve::dot(scaled, scaled)
               ? std::sqrt(variance_ * std::max(sum, 0.0))
               : NAN;
}

double Precision::correlation(std::size_t i, std::size_t j) const {
    return std::clamp(inverse_(i, j) / std::sqrt(inverse_(i, i) * inverse_(j, j)), -1.0, 1.0);
}

} // namespace trophic::analysis::fit
