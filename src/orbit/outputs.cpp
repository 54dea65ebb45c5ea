#include "step_kernel.hpp"
#include "trophic/solve/line_search.hpp"

#include <utility>

/// An orbit's outputs, where the kernel leaves them to C++: their extrema, and their statistics
/// over a step that is stiff, has a lifted variable, or in which an output is not smooth.
namespace trophic::orbit {
namespace {

/// Adaptive Lobatto quadrature of several functions at once, over a share of a step. An interval is
/// halved until the rule of 5 nodes agrees with Simpson's, whose nodes are among them. Both have
/// nodes at the ends, so that a jump is seen wherever it lies.
class LobattoQuadrature {
public:
    using Integrand = std::function<std::span<const double>(double)>;

    LobattoQuadrature(Integrand integrand, std::size_t count, double tolerance)
        : statistics(count, {HUGE_VAL, -HUGE_VAL, 0}), integrand_(std::move(integrand)),
          tolerance_(tolerance) {
        add(0, 1);
    }

    std::vector<RunningStatistics> statistics;

private:
    void add(double from, double to) {
        constexpr double offset = 0.32732683535398854; // half the root of 3/7
        constexpr std::array nodes{0.0, 0.5 - offset, 0.5, 0.5 + offset, 1.0};
        constexpr std::array lobatto{1. / 20, 49. / 180, 16. / 45, 49. / 180, 1. / 20};
        constexpr std::array simpson{1. / 6, 0.0, 2. / 3, 0.0, 1. / 6};
        solve::Vector fine(statistics.size());
        solve::Vector coarse(statistics.size());
        for (std::size_t j = 0; j < nodes.size(); ++j) {
            const std::span<const double> values = integrand_(std::lerp(from, to, nodes[j]));
            for (std::size_t k = 0; k < fine.size(); ++k) {
                fine[k] += lobatto[j] * values[k];
                coarse[k] += simpson[j] * values[k];
                statistics[k].low = std::min(statistics[k].low, values[k]);
                statistics[k].high = std::max(statistics[k].high, values[k]);
            }
        }
        // Simpson's error is of order 4 and Lobatto's of order 8, unless the function jumps.
        bool rough = false;
        for (std::size_t k = 0; k < fine.size(); ++k) {
            const double size = std::max(std::abs(statistics[k].low), std::abs(statistics[k].high));
            const double gap = std::abs(fine[k] - coarse[k]);
            rough = rough || (gap > 0.01 * std::sqrt(tolerance_) * size &&
                              gap * (to - from) > tolerance_ * size);
        }
        if (rough && ++halvings_ < most_halvings) {
            add(from, (from + to) / 2);
            add((from + to) / 2, to);
            return;
        }
        for (std::size_t k = 0; k < fine.size(); ++k)
            statistics[k].integral += (to - from) * fine[k];
    }

    /// An output that is only rounding is rough at every scale.
    static constexpr int most_halvings = 200;

    Integrand integrand_;
    double tolerance_;
    int halvings_ = 0;
};

} // namespace

std::span<const double> Orbit::outputs_at(solve::Vector state, double when) const {
    state.resize(2 * slots.n);
    return dynamics_.evaluate_outputs(state, invariants(), when).first(slots.counts.outputs);
}

std::span<const double> Orbit::outputs_in_step(double share) {
    solve::Vector state(slots.n);
    for (std::size_t i = 0; i < slots.n; ++i)
        state[i] = interpolate(i, share);
    return outputs_at(std::move(state), time_at(share));
}

double Orbit::watched_at_step_end(std::size_t i) {
    if (i < slots.n)
        return value_at_step_end(i);
    solve::Vector state(slots.n);
    for (std::size_t j = 0; j < slots.n; ++j)
        state[j] = value_at_step_end(j);
    return outputs_at(std::move(state), time())[i - slots.n];
}

void Orbit::measure_outputs() {
    Orbit& self = *this;
    std::vector<RunningStatistics> statistics;
    if (dynamics_.is_flow()) {
        statistics = LobattoQuadrature([this](double share) { return outputs_in_step(share); },
                                       slots.counts.outputs, self[slots.tolerance])
                         .statistics;
    } else {
        for (const double value : outputs_at(values(), time()))
            statistics.push_back({value, value, value});
    }
    for (std::size_t i = slots.n; i < slots.watched; ++i) {
        const RunningStatistics& step = statistics[i - slots.n];
        self[slots.low + i] = std::min(self[slots.low + i], step.low);
        self[slots.high + i] = std::max(self[slots.high + i], step.high);
        self[slots.integral + i] += self[slots.last_step] * step.integral;
    }
}

RunningStatistics Orbit::take_output_statistics(std::size_t i) {
    return {std::exchange((*this)[slots.low + i], HUGE_VAL),
            std::exchange((*this)[slots.high + i], -HUGE_VAL),
            std::exchange((*this)[slots.integral + i], 0)};
}

std::optional<double> Orbit::output_extremum(std::size_t k) {
    const Orbit& self = *this;
    const std::size_t n = slots.n;
    const auto value_and_rate = [&](std::size_t state, std::size_t rate, double share) {
        solve::Vector variables(2 * n);
        for (std::size_t i = 0; i < n; ++i) {
            variables[i] = true_value(self[state + i], self[slots.end_scale + i]);
            variables[n + i] = true_value(self[rate + i], self[slots.end_scale + i]);
        }
        const auto all = dynamics_.evaluate_outputs(variables, invariants(), time_at(share));
        return std::pair{all[k], all[slots.counts.outputs + k]};
    };
    const auto [first, before] = value_and_rate(slots.previous, slots.stage, 0);
    const auto [last, after] = value_and_rate(slots.end_state, slots.end_rate, 1);
    if ((before > 0) == (after > 0))
        return {};
    const double reach =
        extremum_overshoot * self[slots.last_step] * std::min(std::abs(before), std::abs(after));
    if (before > 0 ? std::max(first, last) + reach <= self[slots.known_high + n + k]
                   : std::min(first, last) - reach >= self[slots.known_low + n + k])
        return {};
    constexpr int sections = 24;
    const double sense = before > 0 ? 1 : -1;
    const auto height = [&](double share) { return sense * outputs_in_step(share)[k]; };
    return sense *
           std::max({height(solve::peak_of(height, 0, 1, sections)), sense * first, sense * last});
}

} // namespace trophic::orbit
