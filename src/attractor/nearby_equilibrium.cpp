#include "nearby_equilibrium.hpp"

#include "trophic/solve/full_pivot_lu.hpp"
#include "trophic/solve/newton.hpp"

namespace trophic::attractor {
namespace {

/// An equilibrium further from the orbit than this, relatively, says nothing of where it goes.
constexpr double nearby_distance = 1e-3;
/// From so close, Newton's method needs four steps, and one more for each population that it
/// removes. The units change with the state, so no Jacobian is kept.
constexpr solve::NewtonLimits nearby_limits{
    .tolerance = 1e-12, .noise = 1e-9, .iterations = 16, .simplified = false};
/// On a curve of equilibria the Jacobian is singular. The equations that elimination leaves over
/// must then hold to this share of the residual.
constexpr double largest_misfit = 0.1;
/// A population that one step cuts to less than this share is heading for zero.
constexpr double vanishing_share = 0.1;
/// Any other variable is zero below this share of its size along the orbit.
constexpr double rounded_to_zero = 1e-13;
/// An eigenvalue is known to this share of the largest.
constexpr double eigenvalue_error = 1e-11;

/// On its way in, an orbit may stray this many times as far from an equilibrium as it is now.
constexpr double widest_swing = 10;

/// f(x) = 0 for a flow, or f(x) = x for a map, near the state of an orbit.
class EquilibriumEquations final : public solve::Equations {
public:
    EquilibriumEquations(const orbit::Orbit& orbit, const Scales& scales)
        : orbit_(orbit), scales_(scales), population_(orbit.dynamics().system().population),
          from_(orbit.state()), last_(from_), jacobian_(from_.size(), from_.size()) {}

    double distance = 0; ///< of the last iterate from the orbit

    void residual(std::span<const double> x, std::span<double> f) override {
        orbit_.dynamics().evaluate(x, orbit_.invariants(), orbit_.time(), f, &jacobian_);
        for (std::size_t i = 0; i < x.size() && !orbit_.dynamics().is_flow(); ++i) {
            f[i] -= x[i];
            jacobian_(i, i) -= 1;
        }
        hold_to(orbit_.constraints(x), f);
    }

    void linearise() override {
        factors_.units = last_;
        for (std::size_t i = 0; i < last_.size(); ++i) {
            // A population is measured by itself, so that a rare one keeps its digits.
            factors_.units[i] = population_[i] ? std::abs(last_[i]) : scales_.at_least(i, last_[i]);
            for (std::size_t j = 0; j < last_.size() && factors_.units[i] == 0; ++j)
                jacobian_(i, j) = jacobian_(j, i) = 0;
        }
        factors_.factor(jacobian_, solve::ScaledLu::lost_pivot);
    }

    void solve(std::span<double> b) override {
        solvable_ = factors_.solve(b) <= largest_misfit && solve::all_finite(jacobian_.entries());
    }
    [[nodiscard]] double length(std::span<const double> step) const override {
        return factors_.length(step);
    }

    bool project(std::span<double> x) override {
        distance = 0;
        for (std::size_t i = 0; i < x.size(); ++i) {
            last_[i] = x[i] = population_[i] && !(x[i] / last_[i] >= vanishing_share) ? 0 : x[i];
            distance = std::max(distance, std::abs(x[i] - from_[i]) / scales_.at_least(i, x[i]));
        }
        return solvable_ && distance <= nearby_distance;
    }

private:
    /// A sliding flow has a whole curve of equilibria, across its surface. A decay towards the
    /// surface, as in Baumgarte's method, leaves the one that is on it.
    void hold_to(std::span<const orbit::Constraint> constraints, std::span<double> f) {
        double decay = 0;
        for (std::size_t i = 0; i < f.size() && !constraints.empty(); ++i)
            decay += 2 * std::abs(jacobian_(i, i));
        decay = decay > 0 ? decay : 1;
        for (const orbit::Constraint& constraint : constraints) {
            for (std::size_t i = 0; i < f.size(); ++i) {
                f[i] -= decay * constraint.direction[i] * constraint.excess;
                for (std::size_t j = 0; j < f.size(); ++j)
                    jacobian_(i, j) -= decay * constraint.direction[i] * constraint.normal[j];
            }
        }
    }

    const orbit::Orbit& orbit_;
    const Scales& scales_;
    const std::vector<bool>& population_;
    solve::Vector from_;
    solve::Vector last_;
    solve::Matrix jacobian_;
    solve::ScaledLu factors_;
    bool solvable_ = true;
};

/// The Jacobian on the directions that the constraints leave free.
solve::Matrix restricted(const solve::Matrix& jacobian,
                         std::span<const orbit::Constraint> constraints) {
    const std::size_t n = jacobian.rows();
    const std::size_t held = std::min(constraints.size(), n);
    solve::Matrix normals(n, held);
    for (std::size_t k = 0; k < held; ++k)
        std::ranges::copy(constraints[k].normal, normals.column(k).begin());
    const solve::Matrix free = solve::HouseholderQr(normals, held).q().block(0, held, n, n - held);
    return free.transposed() * (jacobian * free);
}

/// Whether the orbit can come to the equilibrium without meeting a threshold.
bool is_clear_of_thresholds(const orbit::Orbit& orbit, const NearbyEquilibrium& equilibrium,
                            const Scales& scales) {
    std::vector<model::Interval> box;
    for (std::size_t i = 0; i < equilibrium.state.size() && orbit.dynamics().is_hybrid(); ++i) {
        const double x = equilibrium.state[i];
        const double reach = x == orbit.value(i) && x == 0
                                 ? 0
                                 : widest_swing * equilibrium.distance * scales.at_least(i, x);
        box.push_back(
            {orbit.is_relative(i) && orbit.value(i) > 0 ? std::max(x - reach, 0.0) : x - reach,
             x + reach});
    }
    return orbit.stays_in_modes(box);
}

/// The growth rates of the Jacobian's eigenvalues at `state`, largest first, and the size of one
/// that cannot be told from zero.
std::pair<solve::Vector, double> local_exponents(const orbit::Orbit& orbit,
                                                 std::span<const double> state) {
    const bool flow = orbit.dynamics().is_flow();
    solve::Vector exponents(state.size());
    solve::Matrix jacobian(state.size(), state.size());
    orbit.dynamics().evaluate(state, orbit.invariants(), orbit.time(), exponents, &jacobian);
    exponents.clear();
    if (const std::vector<orbit::Constraint> constraints = orbit.constraints(state);
        !constraints.empty())
        jacobian = restricted(jacobian, constraints);
    double largest = flow ? 0 : 1;
    for (const std::complex<double> value : solve::eigenvalues(jacobian)) {
        exponents.push_back(flow ? value.real() : std::log(std::abs(value)));
        largest = std::max(largest, std::abs(value));
    }
    exponents.resize(state.size(), -HUGE_VAL);
    if (std::ranges::none_of(exponents, [](double x) { return std::isnan(x); }))
        std::ranges::sort(exponents, std::greater{});
    return {exponents, flow ? eigenvalue_error * largest : std::log1p(eigenvalue_error * largest)};
}

} // namespace

std::optional<NearbyEquilibrium> nearby_equilibrium(const orbit::Orbit& orbit,
                                                    const Scales& scales) {
    NearbyEquilibrium equilibrium{orbit.state()};
    solve::Vector& x = equilibrium.state;
    EquilibriumEquations equations(orbit, scales);
    if (!solve::newton(equations, x, nearby_limits))
        return {};
    equilibrium.distance = equations.distance;
    for (std::size_t i = 0; i < x.size(); ++i)
        if (!orbit.dynamics().system().population[i] &&
            std::abs(x[i]) <= rounded_to_zero * scales.at_least(i, 0))
            x[i] = 0;

    double margin = 0;
    std::tie(equilibrium.exponents, margin) = local_exponents(orbit, x);
    const double leading = equilibrium.exponents[0];
    if (std::isnan(leading))
        return {};
    equilibrium.stability = leading < -margin  ? Stability::stable
                            : leading > margin ? Stability::unstable
                                               : Stability::neutral;
    equilibrium.holds = equilibrium.stability == Stability::stable &&
                        is_clear_of_thresholds(orbit, equilibrium, scales) &&
                        local_exponents(orbit, orbit.state()).first[0] <=
                            (orbit.dynamics().is_flow() ? leading : std::max(leading, -1.0)) / 2;
    return equilibrium;
}

Classification classify_equilibrium(const ClassifyOptions& options, const solve::Vector& state,
                                    double time) {
    Classification classification{.regime = Regime::fixed_point, .dimension = 0};
    for (const double x : state) {
        classification.range.push_back({x, x});
        classification.survives.push_back(x != 0);
    }
    classification.mean = classification.state = state;
    if (options.observed < state.size())
        classification.peaks.assign(options.peaks, state[options.observed]);
    classification.time = time;
    return classification;
}

Classification classify_equilibrium(const ClassifyOptions& options,
                                    const NearbyEquilibrium& equilibrium, double time) {
    Classification classification = classify_equilibrium(options, equilibrium.state, time);
    classification.stability = equilibrium.stability;
    classification.exponents = equilibrium.exponents;
    classification.errors.assign(equilibrium.exponents.size(), 0);
    return classification;
}

} // namespace trophic::attractor
