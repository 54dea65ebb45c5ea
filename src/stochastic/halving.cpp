#include "trophic/stochastic/halving.hpp"

#include "amplitude.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace trophic::stochastic {
namespace {

constexpr double share_of_error = 0.7;
/// Paths that cease to be finite in this many trials do so by the model, and not by the step.
constexpr double most_failures = 5;
/// As in chaos with hardly any noise, where no step makes two runs agree.
constexpr double most_idle_trials = 4;
constexpr double most_trials = 16;
/// A halving divides the excess by 4 at the scheme's order.
constexpr double most_excess_before = 8;
/// A step that is this share of the time of the quickest change needs no trial before it.
constexpr double trusted_share = 0.15;
constexpr std::uint64_t most_compared_times = 16;
constexpr std::uint64_t first_stage = 8; ///< blocks
/// The mean, the variance and the share of zeros.
constexpr std::size_t statistics = 3;

/// About the largest rate at which a small change grows or decays, by the power method on
/// differences of the drift.
double fastest_rate(const NoisySystem& noisy, model::Bindings at) {
    constexpr int iterations = 6;
    constexpr double nudge = 1e-6;
    model::Evaluator drift(noisy.system.equations);
    const std::vector<double> start(at.variables.begin(), at.variables.end());
    const std::span<const double> first = drift(at);
    const std::vector<double> rates(first.begin(), first.end());
    const double size = std::sqrt(solve::dot(start, start));
    const double length = nudge * (size > 0 ? size : 1);
    std::vector<double> direction(start.size());
    std::vector<double> moved(start.size());
    for (std::size_t i = 0; i < start.size(); ++i)
        direction[i] = 1 + 0.5 * std::sin(static_cast<double>(i));
    at.variables = moved;
    double product = 1;
    for (int k = 0; k <= iterations; ++k) {
        const double norm = std::sqrt(solve::dot(direction, direction));
        product *= k > 0 ? norm : 1;
        for (std::size_t i = 0; i < start.size(); ++i)
            moved[i] = start[i] + length * direction[i] / norm;
        const std::span<const double> there = drift(at);
        for (std::size_t i = 0; i < start.size(); ++i)
            direction[i] = (there[i] - rates[i]) / length;
    }
    return std::isfinite(product) ? std::pow(product, 1.0 / iterations) : 0;
}

/// For noise in proportion this is its variance in unit time. Additive noise has none.
double rate_of_noise(const NoisySystem& noisy, const model::Bindings& at) {
    std::vector<Expr> curvatures;
    for (const model::WienerProcess& process : noisy.wiener)
        for (const auto& [i, amplitude] : process.terms)
            curvatures.push_back(curvature_of_variance(amplitude, i));
    double rate = 0;
    for (model::Evaluator evaluator(curvatures); const double curvature : evaluator(at))
        rate = std::isfinite(curvature) ? std::max(rate, std::abs(curvature) / 2) : rate;
    return rate;
}

/// The greatest ratio of a change to what it may be. `doubt` is 1 to give each the benefit of its
/// own noise, and -1 to hold that against it.
double excess_of(std::span<const Comparison> comparisons, double tolerance, double doubt) {
    // The largest of so many normal numbers is seldom beyond this.
    const double noise = 1 + std::sqrt(2 * std::log(static_cast<double>(comparisons.size()) + 1));
    double excess = 0;
    for (const auto& [difference, error, scale] : comparisons) {
        const double allowed =
            share_of_error * error + doubt * noise * difference.error_of_mean() + tolerance * scale;
        excess = std::fmax(excess, std::abs(difference.mean) / std::max(allowed, 0.0));
    }
    return excess;
}

bool is_compared(const Pilot& pilot, std::uint64_t k) {
    const std::uint64_t count = std::min(pilot.times, most_compared_times);
    return (k + 1) * count / pilot.times > k * count / pilot.times;
}

/// For each statistic, adds the summaries of its fine values and of their changes.
void compare_row(const Paths& coarse, const Paths& fine, std::size_t row,
                 std::vector<Summary>& summaries) {
    std::vector<double> before(fine.size());
    std::vector<double> after(fine.size());
    coarse.read(row, before);
    fine.read(row, after);
    const double mean = Summary::of(after).mean;
    std::vector<double> values(fine.size());
    std::vector<double> changes(fine.size());
    for (std::size_t statistic = 0; statistic < statistics; ++statistic) {
        const auto of = [&](double x) {
            return statistic == 0 ? x
                                  : (statistic == 1 ? (x - mean) * (x - mean) : (x == 0 ? 1 : 0));
        };
        for (std::size_t path = 0; path < values.size(); ++path) {
            values[path] = of(after[path]);
            changes[path] = values[path] - of(before[path]);
        }
        summaries.insert(summaries.end(), {Summary::of(values), Summary::of(changes)});
    }
}

/// Adds those of one block, and then one that has a zero for each path that stayed finite.
Task<bool> try_block(Job& job, Kernel& kernel, const Pilot& pilot, double step, std::uint64_t block,
                     std::vector<Summary>& summaries) {
    Origin origin = pilot.origin;
    origin.noise.member = block * block_size;
    const std::size_t count = std::min(block_size, pilot.replicates - origin.noise.member);
    const double horizon = pilot.time(pilot.times - 1);
    const std::vector<Origin> origins(1, origin);
    Paths coarse(kernel, origins, count, {step, Steps::Role::coarse}, pilot.start_time, horizon);
    Paths fine(kernel, origins, count, {step, Steps::Role::fine}, pilot.start_time, horizon);
    for (std::uint64_t k = 0; k < pilot.times; ++k) {
        for (Paths* paths : std::array{&coarse, &fine})
            while (!paths->advance(pilot.time(k)))
                co_await job.pause();
        if (!is_compared(pilot, k))
            continue;
        coarse.sample();
        fine.sample();
        for (const std::size_t row : pilot.rows)
            compare_row(coarse, fine, row, summaries);
    }
    std::vector<double> failed;
    for (std::size_t path = 0; path < count; ++path)
        failed.push_back(coarse.is_finite(path) && fine.is_finite(path) ? 0 : 1);
    summaries.push_back(Summary::of(failed));
    co_return true;
}

/// A statistic's size is its greatest at any time. A variance's error also goes with the mean's
/// size.
std::vector<Comparison> comparisons_of(const Pilot& pilot, std::span<const Summary> summaries) {
    const std::size_t at_once = statistics * pilot.rows.size();
    std::vector<double> scales(at_once);
    for (std::size_t k = 0; k < summaries.size() / 2; ++k)
        scales[k % at_once] = std::fmax(scales[k % at_once], std::abs(summaries[2 * k].mean));
    for (std::size_t k = 0; k < at_once; k += statistics)
        scales[k + 1] += scales[k] * (std::sqrt(scales[k + 1]) + pilot.tolerance * scales[k]);
    std::vector<Comparison> comparisons;
    for (std::size_t k = 0; k < summaries.size() / 2; ++k)
        comparisons.push_back({summaries[2 * k + 1],
                               summaries[2 * k].deviation() / std::sqrt(pilot.replicates_of_result),
                               scales[k % at_once]});
    return comparisons;
}

bool is_plain(std::span<const Comparison> comparisons, double tolerance) {
    return excess_of(comparisons, tolerance, 1) > 1 || excess_of(comparisons, tolerance, -1) <= 1;
}

} // namespace

Halving Halving::starting(const NoisySystem& noisy, const Origin& origin, double time,
                          double interval) {
    constexpr int most_halvings = 24;
    model::Bindings at{.variables = origin.state,
                       .parameters = origin.parameters,
                       .time = time,
                       .noise = origin.noise};
    model::Evaluator initial(noisy.system.initial);
    if (origin.state.empty())
        at.variables = initial(at);
    const double rate = std::max(fastest_rate(noisy, at), rate_of_noise(noisy, at));
    for (int k = 0; k < most_halvings && interval * rate > 1; ++k)
        interval /= 2;
    return {.step = interval, .last_excess = interval * rate <= trusted_share ? 0 : HUGE_VAL};
}

void Halving::judge(std::span<const Comparison> comparisons, bool failed, double tolerance) {
    const double excess = excess_of(comparisons, tolerance, 1);
    step /= 2;
    ++trials;
    if (failed && ++failures < most_failures)
        return;
    idle_trials = excess < 0.9 * least_excess ? 0 : idle_trials + 1;
    least_excess = std::min(least_excess, excess);
    if (std::exchange(last_excess, excess) <= most_excess_before && excess <= 1)
        state = State::agreed;
    else if (idle_trials >= most_idle_trials || trials >= most_trials)
        state = State::gave_up;
}

Pilot small_pilot(const NoisySystem& noisy, Origin origin, Segment span, double step,
                  double tolerance) {
    const double steps = std::min((span.end - span.begin) / step, static_cast<double>(span.steps));
    const auto time = [=](std::uint64_t k) {
        const int halvings = static_cast<int>(most_compared_times - 1 - k);
        return std::min(span.begin + step * std::ceil(std::ldexp(steps, -halvings)), span.end);
    };
    Pilot pilot{.origin = std::move(origin),
                .start_time = span.begin,
                .time = time,
                .times = most_compared_times,
                .rows = std::vector<std::size_t>(noisy.dimension()),
                .replicates = 16,
                .replicates_of_result = 1e4,
                .tolerance = tolerance};
    std::iota(pilot.rows.begin(), pilot.rows.end(), 0);
    return pilot;
}

std::uint64_t blocks_in_round(const Kernel& kernel, double steps, std::size_t summaries) {
    // About a fifth of a second, and 32 MB.
    constexpr double most_operations = 4e9;
    constexpr double most_summaries = 5e5;
    return static_cast<std::uint64_t>(
        std::max(1.0, std::min(most_operations / (kernel.cost() * (steps + 1) * block_size),
                               most_summaries / static_cast<double>(summaries))));
}

Task<bool> find_step(Job& job, Kernel& kernel, const Pilot& pilot, Halving& halving) {
    const std::uint64_t blocks = (pilot.replicates + block_size - 1) / block_size;
    const std::size_t length =
        2 * statistics * pilot.rows.size() * std::min(pilot.times, most_compared_times) + 1;
    const double span = pilot.time(pilot.times - 1) - pilot.start_time;
    while (halving.state == Halving::State::searching) {
        std::vector<Summary> total(length);
        const std::uint64_t round =
            job.ranks() * blocks_in_round(kernel, 3 * span / halving.step, length);
        // The replicates are doubled until the outcome is plain, or all are used.
        std::uint64_t stage = std::min(first_stage, blocks);
        for (std::uint64_t done = 0; done < stage;) {
            std::vector<Summary> own;
            const std::uint64_t end = std::min(done + round, stage);
            const auto share = job.share(std::exchange(done, end), end);
            for (std::uint64_t block = share.first; block < share.second; ++block)
                co_await try_block(job, kernel, pilot, halving.step, block, own);
            co_await job.meet();
            job.merge(total, own);
            if (done == stage && !is_plain(comparisons_of(pilot, total), pilot.tolerance))
                stage = std::min(2 * stage, blocks);
        }
        halving.judge(comparisons_of(pilot, total), total.back().mean > 0, pilot.tolerance);
    }
    co_return true;
}

} // namespace trophic::stochastic
