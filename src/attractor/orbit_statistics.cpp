#include "orbit_statistics.hpp"

#include <cfloat>

namespace trophic::attractor {
namespace {

/// The leading tangent vector is an invader's if its component is above the first of these, while
/// the population, beside its usual size, is below the second times that component.
constexpr double least_invader_component = 1e-6;
constexpr double invader_rarity = 1e-9;
/// A variable in steady decline is dying out once it is below this share of its size in the first
/// quarter of the observation, or this share of its greatest size ever.
constexpr double faded_in_observation = 1e-3;
constexpr double faded_in_history = 1e-6;
/// Outbreaks on an attractor come again; one this many times as high as all before may not end.
constexpr double runaway_factor = 8;
/// Beside its width: how far a range may differ between the halves of the observation, as a torus
/// is never filled evenly; and how far it may creep in one direction throughout.
constexpr double range_mismatch = 5e-3;
constexpr double range_creep = 5e-5;
/// In multiples of `noise_of`: how closely peaks must agree to count as repeated.
constexpr double peak_mismatch = 100;

/// Whether `holds(earlier, later)` for all neighbours in `parts`, of which there are three or more.
template <class Test>
bool throughout(const std::vector<Range>& parts, Test holds) {
    return parts.size() > 2 && std::ranges::adjacent_find(parts, std::not_fn(holds)) == parts.end();
}

} // namespace

OrbitStatistics::OrbitStatistics(const orbit::Orbit& orbit, const Observation& observation,
                                 const ClassifyOptions& options, const Scales& scales)
    : dynamics_(orbit.dynamics()), blocks_(observation.blocks()), scales_(scales),
      noise_(noise_of(dynamics_)), drift_(std::log(observation.steps() + 1) / options.duration),
      peaks_(observation.peaks()) {
    estimate_exponents(orbit, observation);
    const bool has_vector = Observation::tangents_for(dynamics_, options).value_or(0) > 0;
    const auto mean_of = [&](std::size_t i) {
        double integral = 0;
        for (const Block& block : blocks_)
            integral += block.statistics.integral[i];
        return integral / options.duration;
    };
    for (std::size_t i = orbit.slots.n; i < orbit.slots.watched; ++i) {
        classification_.output_mean.push_back(mean_of(i));
        classification_.output_range.push_back(ranges(i, 1)[0]);
    }
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        classification_.mean.push_back(mean_of(i));
        classification_.range.push_back(ranges(i, 1)[0]);
        classification_.survives.push_back(!fades(i));
        if (has_vector && dynamics_.system().is_density(i)) {
            const double push = std::abs(orbit.tangent_basis(1)(i, 0));
            const double rarity = ranges(i, 2).back().magnitude() / scales.at_least(i, 0);
            invaded_ =
                invaded_ || (push > least_invader_component && rarity < invader_rarity * push);
        }
    }
    for (const Block& block : blocks_) {
        last_growth_ += has_vector ? block.growth[0] : 0;
        greatest_growth_ = std::max(greatest_growth_, last_growth_);
    }
    classification_.swing = observation.swing();
    const solve::Vector& peaks = options.strobe ? observation.strobed() : peaks_;
    const auto kept = static_cast<std::ptrdiff_t>(std::min(options.peaks, peaks.size()));
    classification_.peaks.assign(peaks.end() - kept, peaks.end());
    classification_.state = orbit.values();
    classification_.time = orbit.time();
}

/// What tangent vector `j` gains just once, if the observation begins in the trough of a population
/// and the vector is a push to it: the push grows as the population recovers.
double OrbitStatistics::recovery_bias(const orbit::Orbit& orbit, const Observation& observation,
                                      std::size_t j) const {
    double bias = 0;
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        const double gain =
            observation.first_log_share(i, j) + std::log(ranges(i, 1)[0].magnitude());
        if (orbit.is_relative(i) && !fades(i) && std::isfinite(gain))
            bias = std::max(bias, gain);
    }
    return bias;
}

/// The error is three standard errors of the mean of the blocks, plus ln(steps) / time: what a
/// direction shows whose length only swings, or grows as a power of the time. That of a
/// positive exponent also takes in `recovery_bias`.
void OrbitStatistics::estimate_exponents(const orbit::Orbit& orbit,
                                         const Observation& observation) {
    const auto count = static_cast<double>(blocks_.size());
    std::vector<std::pair<double, double>> estimates;
    for (std::size_t j = 0; j < blocks_[0].growth.size(); ++j) {
        double growth = 0;
        double time = 0;
        for (const Block& block : blocks_) {
            growth += block.growth[j];
            time += block.time;
        }
        const double exponent = growth / time;
        double scatter = 0;
        for (const Block& block : blocks_)
            scatter += std::pow(block.growth[j] - exponent * block.time, 2);
        const double error = 3 * std::sqrt(scatter * count / (count - 1)) / time + drift_ +
                             (exponent > 0 ? recovery_bias(orbit, observation, j) / time : 0);
        estimates.emplace_back(exponent, exponent == -HUGE_VAL ? 0 : error);
    }
    if (std::ranges::none_of(estimates, [](const auto& e) { return std::isnan(e.first); }))
        std::ranges::sort(estimates, std::greater{}, &std::pair<double, double>::first);
    for (const auto& [exponent, error] : estimates) {
        classification_.exponents.push_back(exponent);
        classification_.errors.push_back(error);
    }
}

std::vector<Range> OrbitStatistics::ranges(std::size_t i, std::size_t parts,
                                           std::size_t skipped) const {
    const auto blocks = std::span(blocks_).subspan(skipped);
    std::vector<Range> result(std::min(parts, blocks.size()));
    for (std::size_t b = 0; b < blocks.size(); ++b)
        result[b * result.size() / blocks.size()].include(blocks[b].statistics.range[i]);
    return result;
}

bool OrbitStatistics::fades(std::size_t i) const {
    const std::vector<Range> quarters = ranges(i, 4);
    const double last = quarters.back().magnitude();
    if (last <= DBL_MIN)
        return blocks_.back().log_size[i] <= blocks_[blocks_.size() / 2].log_size[i];
    return throughout(quarters, [](Range a, Range b) { return b.magnitude() < a.magnitude(); }) &&
           (last < faded_in_observation * quarters[0].magnitude() ||
            last < faded_in_history * scales_.history[i]);
}

int OrbitStatistics::sign() const {
    if (classification_.exponents.empty() ||
        !(std::abs(classification_.exponents[0]) > classification_.errors[0]))
        return 0;
    return classification_.exponents[0] > 0 ? 1 : -1;
}

std::size_t OrbitStatistics::zeros() const {
    std::size_t count = 0;
    for (std::size_t j = 0; j < classification_.exponents.size(); ++j)
        count += std::abs(classification_.exponents[j]) <=
                         std::min(classification_.errors[j], 2 * drift_)
                     ? 1
                     : 0;
    return count;
}

bool OrbitStatistics::bounded() const {
    return !classification_.exponents.empty() && classification_.exponents[0] <= drift_;
}

bool OrbitStatistics::at_rest(double noises) const {
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        const Range last = ranges(i, 4).back();
        const bool own_size = dynamics_.system().is_density(i) && classification_.survives[i];
        if (own_size && last.magnitude() <= DBL_MIN)
            return false;
        const double size = own_size ? last.magnitude() : scales_.at_least(i, last.magnitude());
        if (last.width() > noises * noise_ * size)
            return false;
    }
    return true;
}

bool OrbitStatistics::is_departing() const {
    const double factor = has_many() && sign() > 0 ? 20 : 2;
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        std::vector<Range> quarters = ranges(i, 4);
        quarters.erase(quarters.begin());
        if (throughout(quarters, [&](Range a, Range b) { return b.width() > factor * a.width(); }))
            return true;
    }
    return false;
}

bool OrbitStatistics::grows(double factor) const {
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        const std::vector<Range> parts = ranges(i, 8);
        if (throughout(parts, [](Range a, Range b) { return b.magnitude() > a.magnitude(); }) &&
            parts.back().magnitude() > factor * parts[0].magnitude())
            return true;
    }
    return false;
}

bool OrbitStatistics::keeps_growing() const {
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        solve::Vector sizes;
        for (const Range& part : ranges(i, 4))
            sizes.push_back(part.magnitude());
        if (sizes.size() == 4 && std::ranges::is_sorted(sizes) && sizes[3] > 2 * sizes[0] &&
            sizes[3] - sizes[2] > 0.75 * (sizes[2] - sizes[1]))
            return true;
    }
    return false;
}

bool OrbitStatistics::runs_away() const {
    double usual = 0;
    for (std::size_t i = 0; i < dynamics_.dimension() && has_many() && sign() > 0; ++i)
        usual = std::max(usual, ranges(i, 2)[0].magnitude());
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        const double last = blocks_.back().statistics.range[i].magnitude();
        if (last >= scales_.history[i] &&
            last > runaway_factor * std::max(usual, ranges(i, 2)[0].magnitude()))
            return true;
    }
    return false;
}

bool OrbitStatistics::drifts() const {
    // A short approach to the attractor is no drift.
    const std::size_t skipped = blocks_.size() / 8;
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        if (!classification_.survives[i])
            continue;
        const std::vector<Range> halves = ranges(i, 2, skipped);
        const Range early = halves.front();
        const Range late = halves.back();
        const double noise = noise_ * late.magnitude();
        const double allowed = range_mismatch * late.width() + noise;
        if (std::abs(late.high - early.high) > allowed || std::abs(late.low - early.low) > allowed)
            return true;
        if (dynamics_.system().is_density(i) && early.low > 0 &&
            std::abs(std::log(late.low / early.low)) > 1)
            return true;
        const std::vector<Range> parts = ranges(i, 7, skipped);
        for (const auto end : {&Range::low, &Range::high}) {
            const double creep = late.*end - early.*end;
            if (std::abs(creep) > 3 * noise + range_creep * late.width() &&
                throughout(parts, [&](Range a, Range b) { return creep * (b.*end - a.*end) > 0; }))
                return true;
        }
    }
    return false;
}

bool OrbitStatistics::peaks_repeat() const {
    Range range;
    for (const double peak : peaks_)
        range.include(peak);
    const double allowed = peak_mismatch * noise_ * range.magnitude();
    const auto recent = std::span(peaks_).subspan(peaks_.size() / 2);
    for (std::size_t lag = 1; 2 * lag <= recent.size(); ++lag)
        if (std::ranges::equal(recent.subspan(lag), recent.first(recent.size() - lag),
                               [&](double a, double b) { return std::abs(a - b) <= allowed; }))
            return true;
    return false;
}

Classification OrbitStatistics::judged(Regime regime) const {
    Classification classification = classification_;
    classification.regime = regime;
    solve::Vector exponents = classification.exponents;
    for (std::size_t j = 0; j < exponents.size(); ++j)
        exponents[j] = std::abs(exponents[j]) <= classification.errors[j] ? 0 : exponents[j];
    classification.dimension = kaplan_yorke(exponents, dynamics_.dimension());
    classification.stability = sign() < 0 ? Stability::stable : Stability::unknown;
    return classification;
}

double kaplan_yorke(std::span<const double> exponents, std::size_t variables) {
    double sum = 0;
    for (std::size_t j = 0; j < exponents.size(); ++j) {
        if (!(sum + exponents[j] >= 0))
            return static_cast<double>(j) + sum / std::abs(exponents[j]);
        sum += exponents[j];
    }
    return exponents.size() == variables ? static_cast<double>(variables) : NAN;
}

} // namespace trophic::attractor
