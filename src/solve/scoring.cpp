#include "trophic/solve/scoring.hpp"

#include <algorithm>
#include <cmath>

namespace trophic::solve {
namespace {

/// This share of the diagonal is added, which keeps a singular curvature from moving anything.
constexpr double ridge = 1e-13;

double longest_of(std::span<const double> step) {
    double longest = 0;
    for (const double length : step)
        longest = std::max(longest, std::abs(length));
    return longest;
}

/// The least damped step that keeps within `radius`. It stops at the bounds, and an axis that is
/// pressed against one stays there.
Vector damped_step(const Quadratic& at, const Descent& descent, const Vector& x, double radius) {
    std::vector<std::size_t> free;
    double steepest = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
        const double slope = at.gradient[j];
        if (at.curvature(j, j) > 0 && !(slope >= 0 && x[j] <= descent.lower[j]) &&
            !(slope <= 0 && x[j] >= descent.upper[j])) {
            free.push_back(j);
            steepest = std::max(steepest, std::abs(slope));
        }
    }
    Vector step(x.size());
    for (double damping = 0; steepest > 0 && std::isfinite(damping);) {
        Matrix matrix = at.curvature.principal(free);
        Vector moves;
        for (std::size_t k = 0; k < free.size(); ++k) {
            matrix(k, k) += ridge * matrix(k, k) + damping;
            moves.push_back(-at.gradient[free[k]]);
        }
        Lu(matrix).solve(moves);
        if (all_finite(moves) && longest_of(moves) <= radius) {
            for (std::size_t k = 0; const std::size_t j : free)
                step[j] = std::clamp(moves[k++], descent.lower[j] - x[j], descent.upper[j] - x[j]);
            break;
        }
        damping = std::max(2.5 * damping, 1e-13 * steepest / radius + 1e-300);
    }
    return step;
}

double promised_gain(const Quadratic& at, const Vector& step) {
    double gain = -dot(at.gradient, step);
    for (std::size_t j = 0; j < step.size(); ++j)
        gain -= 0.5 * step[j] * dot(at.curvature.column(j), step);
    return gain;
}

} // namespace

void Quadratic::add(std::span<const double> slopes, double first, double second) {
    for (std::size_t j = 0; j < slopes.size(); ++j) {
        if (slopes[j] == 0)
            continue;
        gradient[j] += first * slopes[j];
        for (std::size_t i = 0; i < slopes.size(); ++i)
            curvature(i, j) += second * slopes[j] * slopes[i];
    }
}

void minimise(const std::function<std::optional<Quadratic>(const Vector&)>& f,
              const Descent& descent, Vector& x, Quadratic& at) {
    double radius = std::min(1.0, descent.longest_step);
    for (int trial = 0; trial < descent.most_trials && radius > 1e-14; ++trial) {
        const Vector step = damped_step(at, descent, x, radius);
        const double promised = promised_gain(at, step);
        const double length = longest_of(step);
        if (length == 0 || (promised >= 0 && promised <= descent.least_gain))
            return;
        Vector next = x;
        for (std::size_t j = 0; j < x.size(); ++j) {
            const double bound = step[j] < 0 ? descent.lower[j] : descent.upper[j];
            next[j] = step[j] == bound - x[j] ? bound : x[j] + step[j];
        }
        std::optional<Quadratic> there = promised > 0 ? f(next) : std::nullopt;
        const double ratio = there ? (at.value - there->value) / promised : -1;
        radius = ratio > 0.5 ? std::min(std::max(radius, 3 * length), descent.longest_step)
                             : (ratio > 0.1 ? radius : std::min(radius, length) / 3);
        if (ratio > 0) {
            x = std::move(next);
            at = std::move(*there);
        }
    }
}

} // namespace trophic::solve
