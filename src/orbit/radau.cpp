#include "radau.hpp"

#include "progress_check.hpp"
#include "step_kernel.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace trophic::orbit {
namespace {

constexpr double root6 = 2.449489742783178;
constexpr std::array<double, 3> nodes{(4 - root6) / 10, (4 + root6) / 10, 1};
constexpr std::array<std::array<double, 3>, 3> radau_a{{
    {(88 - 7 * root6) / 360, (296 - 169 * root6) / 1800, (-2 + 3 * root6) / 225},
    {(296 + 169 * root6) / 1800, (88 + 7 * root6) / 360, (-2 - 3 * root6) / 225},
    {(16 - root6) / 36, (16 + root6) / 36, 1. / 9},
}};
/// The real eigenvalue of that matrix, (6 + 81^(1/3) - 9^(1/3)) / 30.
constexpr double radau_gamma = 0.27488882959567734;
/// The collocation polynomial's slope at the start and at the end, from the stages' offsets.
constexpr std::array<double, 3> first_slope{(13 + 7 * root6) / 3, (13 - 7 * root6) / 3, 1. / 3};
constexpr std::array<double, 3> last_slope{-1 + 8 * root6 / 3, -1 - 8 * root6 / 3, 5};

/// A population changes by at most e to this power in a step, which `Orbit::rescale` can follow.
constexpr double largest_log_change = 60;

/// A variable falls steeply if at its present rate it would lose this share of itself in a step.
constexpr double steep_fall = 0.1;

double scaled_norm(std::span<const double> values, std::span<const double> allowed) {
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
        sum += std::pow(values[k] / allowed[k % allowed.size()], 2);
    return std::sqrt(sum);
}

solve::SparseLu plus_identity(solve::SparseMatrix matrix) {
    for (std::size_t i = 0; i < matrix.size; ++i)
        matrix.entries.push_back({i, i, 1});
    return solve::SparseLu(matrix);
}

/// By how much `filter` multiplies the vector that it lengthens most, by the power method.
double greatest_gain(const solve::SparseLu& filter, std::size_t n) {
    constexpr int iterations = 12;
    solve::Matrix vector = generic_basis(n, 1);
    double gain = 0;
    for (int k = 0; k < iterations; ++k) {
        filter.solve(vector.entries());
        gain = std::sqrt(solve::dot(vector.entries(), vector.entries()));
        for (double& component : vector.entries())
            component /= gain;
    }
    return gain;
}

} // namespace

Radau::Radau(const Dynamics& dynamics, std::optional<std::size_t> tangents, std::size_t controlled)
    : dynamics_(dynamics), n_(dynamics.dimension()), tangents_(tangents), controlled_(controlled),
      allowed_(n_),
      logarithmic_(n_), start_{solve::Vector(n_), solve::Vector(n_), solve::Vector(n_)},
      stages_{start_, start_, start_} {}

void Radau::sample(std::span<const double> offset, double time, bool with_jacobian,
                   Sample& at) const {
    for (std::size_t i = 0; i < n_; ++i)
        at.state[i] = logarithmic_[i] ? origin_[i] * std::exp(offset[i]) : origin_[i] + offset[i];
    if (with_jacobian)
        dynamics_.linearise(at.state, scale_exponents_, invariants_, time, at.rate, at.jacobian);
    else
        orbit_->evaluate(at.state, invariants_, time, at.rate);
    for (std::size_t i = 0; i < n_; ++i)
        at.slope[i] = logarithmic_[i] ? at.rate[i] / at.state[i] : at.rate[i];
    if (!with_jacobian)
        return;
    at.trace = 0;
    for (auto& [i, j, value] : at.jacobian.entries) {
        if (i == j) {
            at.trace += value;
            continue;
        }
        value = logarithmic_[i] ? value / at.state[i] : value;
        value = logarithmic_[j] ? value * at.state[j] : value;
    }
    for (std::size_t i = 0; i < n_; ++i)
        if (logarithmic_[i])
            at.jacobian.entries.push_back({i, i, -at.slope[i]});
}

/// I - h A x J, with the Jacobian `at` each stage.
solve::SparseLu Radau::collocation_matrix(std::array<const Sample*, 3> at) const {
    solve::SparseMatrix matrix{3 * n_};
    matrix.entries.reserve(9 * at[0]->jacobian.entries.size() + matrix.size);
    for (std::size_t s = 0; s < 3; ++s)
        for (std::size_t r = 0; r < 3; ++r)
            for (const auto& [i, j, value] : at[r]->jacobian.entries)
                matrix.entries.push_back({s * n_ + i, r * n_ + j, -step_ * radau_a[s][r] * value});
    return plus_identity(std::move(matrix));
}

/// Sets the error that each coordinate may have in a step to `end`.
void Radau::allow(const Sample& end) {
    const Orbit& orbit = *orbit_;
    for (std::size_t i = 0; i < n_; ++i) {
        const double size = std::max(std::abs(origin_[i]), std::abs(end.state[i]));
        const double speed = std::abs(start_.slope[i]) + std::abs(end.slope[i]);
        allowed_[i] = orbit[orbit.slots.tolerance] *
                          (logarithmic_[i] ? 1 : size + orbit[orbit.slots.floor + i]) +
                      8 * DBL_EPSILON * std::abs(time_) * speed + DBL_MIN;
    }
}

/// Newton's method with the Jacobian of the start. Returns whether it converged.
bool Radau::solve_stages() {
    const solve::SparseLu matrix = collocation_matrix({&start_, &start_, &start_});
    offsets_.assign(3 * n_, 0);
    solve::Vector correction(3 * n_);
    double last_size = HUGE_VAL;
    for (int iteration = 0; iteration < 12; ++iteration) {
        for (std::size_t s = 0; s < 3; ++s)
            sample(std::span(offsets_).subspan(s * n_, n_), time_ + nodes[s] * step_, false,
                   stages_[s]);
        for (std::size_t k = 0; k < 3 * n_; ++k) {
            correction[k] = -offsets_[k];
            for (std::size_t r = 0; r < 3; ++r)
                correction[k] += step_ * radau_a[k / n_][r] * stages_[r].slope[k % n_];
        }
        // A variable that is rising from almost nothing is not held to its first size.
        if (iteration == 1 && !dynamics_.has_only_populations())
            allow(stages_[2]);
        matrix.solve(correction);
        for (std::size_t k = 0; k < 3 * n_; ++k)
            offsets_[k] += correction[k];
        const double size = scaled_norm(correction, allowed_);
        if (size < 0.01 || (size < 1 && size >= last_size))
            return true;
        if (!(size < last_size) && iteration > 1)
            break;
        last_size = size;
    }
    return false;
}

/// How far the collocation polynomial's first slope is from the true one, with the stiff
/// components damped by `filter`.
solve::Vector Radau::error_of(const solve::SparseLu& filter, std::span<const double> slope,
                              std::span<const double> offsets) const {
    solve::Vector error(n_);
    for (std::size_t i = 0; i < n_; ++i) {
        error[i] = radau_gamma * step_ * slope[i];
        for (std::size_t s = 0; s < 3; ++s)
            error[i] -= radau_gamma * first_slope[s] * offsets[s * n_ + i];
    }
    filter.solve(error);
    return error;
}

/// Takes the tangent vectors through the step, and gives their error in units of the allowed.
double Radau::advance_tangents(const Orbit& orbit, const solve::SparseLu& filter,
                               double* carried) const {
    const solve::SparseLu matrix = collocation_matrix({&stages_[0], &stages_[1], &stages_[2]});
    const auto unit = [&](const Sample& at, std::size_t i) {
        return logarithmic_[i] ? at.state[i] : 1;
    };
    solve::Matrix tangent_basis(n_, *tangents_);
    for (std::size_t j = 0; j < tangent_basis.columns(); ++j)
        for (std::size_t i = 0; i < n_; ++i)
            tangent_basis(i, j) = orbit[orbit.slots.tangent_basis + j * n_ + i] / unit(start_, i);
    const solve::Matrix first = start_.jacobian * tangent_basis;
    const std::array slopes{stages_[0].jacobian * tangent_basis,
                            stages_[1].jacobian * tangent_basis,
                            stages_[2].jacobian * tangent_basis};
    double worst = 0;
    for (std::size_t j = 0; j < tangent_basis.columns(); ++j) {
        solve::Vector offsets(3 * n_);
        for (std::size_t k = 0; k < 3 * n_; ++k)
            for (std::size_t r = 0; r < 3; ++r)
                offsets[k] += step_ * radau_a[k / n_][r] * slopes[r](k % n_, j);
        matrix.solve(offsets);
        solve::Vector error = error_of(filter, first.column(j), offsets);
        const std::span<double> vector(carried + j * n_, n_);
        for (std::size_t i = 0; i < n_; ++i) {
            vector[i] = (tangent_basis(i, j) + offsets[2 * n_ + i]) * unit(stages_[2], i);
            error[i] *= unit(stages_[2], i);
        }
        const double allowed = tangent_leniency * orbit[orbit.slots.tolerance];
        const double size = std::max(1.0, solve::dot(vector, vector));
        if (j < controlled_)
            worst = std::max(worst, std::sqrt(solve::dot(error, error) / size) / allowed);
    }
    return worst;
}

void Radau::record(Orbit& orbit, double* trial) const {
    const SlotLayout& slots = orbit.slots;
    const TrialRows rows(slots);
    const auto over_stages = [](const std::array<double, 3>& weights, const auto& term) {
        return weights[0] * term(0) + weights[1] * term(1) + weights[2] * term(2);
    };
    orbit[slots.last_step] = step_;
    trial[rows.trace] =
        step_ * over_stages(radau_a[2], [&](std::size_t s) { return stages_[s].trace; });
    for (std::size_t i = 0; i < n_; ++i) {
        orbit[slots.logarithmic + i] = logarithmic_[i] ? 1 : 0;
        trial[rows.state + i] = std::max(stages_[2].state[i], orbit[slots.least + i]);
        trial[rows.rate + i] = stages_[2].rate[i];
        trial[rows.integral + i] =
            step_ * over_stages(radau_a[2], [&](std::size_t s) { return stages_[s].state[i]; });
        orbit[slots.stage + i] = orbit[slots.rate + i];
        const auto offset = [&](std::size_t s) { return offsets_[s * n_ + i]; };
        const double first = over_stages(first_slope, offset);
        const double last = over_stages(last_slope, offset);
        orbit.assign(slots.dense + 7 * i, std::array<double, 7>{offset(2), first - offset(2),
                                                                2 * offset(2) - first - last});
    }
}

/// Long steps damp a growing mode too. While that mode is below the tolerance the error does not
/// show it, and the orbit would come to rest on an equilibrium that repels.
///
/// A large model's eigenvalues would cost too much. There a real one, r, shows as the gain
/// 1 / (1 - gamma h r) of the step's `filter`, if it had one.
double Radau::longest_resolving_step(const solve::SparseLu* filter) const {
    constexpr std::size_t most_for_eigenvalues = 100;
    if (n_ > most_for_eigenvalues) {
        const double gain = filter != nullptr ? greatest_gain(*filter, n_) : 0;
        return gain > 1 ? 0.5 * radau_gamma * step_ / (1 - 1 / gain) : HUGE_VAL;
    }
    solve::Matrix jacobian = start_.jacobian.dense();
    for (std::size_t i = 0; i < n_; ++i)
        if (dynamics_.system().population[i] && !logarithmic_[i])
            std::ranges::fill(jacobian.column(i), 0);
    double longest = HUGE_VAL;
    for (const std::complex<double> rate : solve::eigenvalues(jacobian))
        if (rate.real() > 0)
            longest = std::min(longest, 0.5 / std::abs(rate));
    return longest;
}

Radau::Verdict Radau::try_step(Orbit& orbit, double* trial) {
    const SlotLayout& slots = orbit.slots;
    const double proposed = orbit[slots.step];
    orbit_ = &orbit;
    time_ = orbit.time();
    step_ = std::min(proposed,
                     next_landing(slots, [&](std::size_t slot) { return orbit[slot]; }) - time_);
    origin_ = orbit.state();
    invariants_ = orbit.invariants();
    scale_exponents_ = orbit.copy(slots.scale_exponent, orbit.is_extended() ? n_ : 0);
    for (std::size_t i = 0; i < n_; ++i)
        logarithmic_[i] = orbit.lives(i) ||
                          (orbit.is_relative(i) && origin_[i] > 0 && orbit[slots.floor + i] == 0 &&
                           step_ * orbit[slots.rate + i] < -steep_fall * origin_[i]);
    sample(solve::Vector(n_), time_, true, start_);
    allow(start_);
    // A derivative that does not exist must not stop Newton's method, which needs only a guess.
    for (solve::SparseMatrix::Entry& entry : start_.jacobian.entries)
        entry.value = std::isfinite(entry.value) ? entry.value : 0;

    double error = 16;
    std::optional<solve::SparseLu> filter;
    if (solve_stages()) {
        for (std::size_t s = 0; s < 3; ++s)
            sample(std::span(offsets_).subspan(s * n_, n_), time_ + nodes[s] * step_,
                   tangents_.has_value(), stages_[s]);
        solve::SparseMatrix damping = start_.jacobian;
        for (solve::SparseMatrix::Entry& entry : damping.entries)
            entry.value *= -radau_gamma * step_;
        filter = plus_identity(std::move(damping));
        allow(stages_[2]);
        error = scaled_norm(error_of(*filter, start_.slope, offsets_), allowed_);
        for (std::size_t i = 0; i < n_; ++i)
            error =
                std::max(error, logarithmic_[i]
                                    ? std::pow(offsets_[2 * n_ + i] / largest_log_change, 4)
                                    : (orbit[slots.least + i] - stages_[2].state[i]) / allowed_[i]);
        if (tangents_)
            error = std::max(
                error, advance_tangents(orbit, *filter, trial + TrialRows(slots).tangent_basis));
        if (!std::isfinite(error) || !solve::all_finite(stages_[2].rate))
            error = 1e4;
    }

    double suited = step_ * std::clamp(0.85 / std::sqrt(std::sqrt(error)), 0.1, 6.0);
    if (suited > 1.5 * step_ || std::fmod(orbit.steps(), 8) == 0)
        suited = std::min(
            suited, std::max(longest_resolving_step(filter ? &*filter : nullptr), step_ / 10));
    const bool accepted = error <= 1;
    orbit[slots.step] = std::min(accepted && step_ < proposed ? std::max(suited, proposed) : suited,
                                 orbit[slots.largest_step]);
    if (accepted) {
        record(orbit, trial);
        return Verdict::accepted;
    }
    return suited < collapsed_step(std::abs(time_)) ? Verdict::collapsed : Verdict::rejected;
}

} // namespace trophic::orbit
