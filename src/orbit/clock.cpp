#include "trophic/orbit/clock.hpp"

#include "trophic/model/calculus.hpp"

#include <algorithm>

namespace trophic::orbit {
namespace {

/// Enough to close in on a point where the argument only touches a level, and to leave it again.
constexpr int most_enclosures = 400;
/// The first interval that is tried, as a share of the time to be searched. Where intervals tell
/// nothing, as of a tangent, the argument is sampled so far apart.
constexpr double first_width = 1.0 / 1024;

bool holds(model::Interval range, model::Interval part) {
    return range.low <= part.low && part.high <= range.high;
}

model::Expr slope_of(const model::Switch& timed) {
    return model::total_derivative(timed.argument, {});
}

} // namespace

TimedSwitch::TimedSwitch(const model::Switch& definition)
    : switch_(definition), straight_(is_fixed(slope_of(definition))),
      reading_(std::array{definition.argument, slope_of(definition),
                          model::rounding_bounds({&definition.argument, 1})[0]}),
      argument_({&definition.argument, 1}), slope_(std::array{slope_of(definition)}) {}

TimedSwitch::Reading TimedSwitch::read(double time) {
    const std::span<const double> values = reading_({.parameters = parameters_, .time = time});
    return {values[0], values[1], std::fmax(values[2], std::abs(time * values[1]))};
}

double TimedSwitch::mode_near(std::span<const double> parameters, double time, double direction) {
    parameters_ = parameters;
    const Reading now = read(time);
    const double slack = std::isfinite(now.rounding) ? rounding_slack * now.rounding + DBL_MIN : 0;
    const double heading = now.slope > 0 ? 1 : (now.slope < 0 ? -1 : 0);
    return switch_.mode_at(now.value + direction * heading * slack);
}

double TimedSwitch::next_change(std::span<const double> parameters, double mode, double time,
                                double limit) {
    parameters_ = parameters;
    const Reading now = read(time);
    const model::Interval range{switch_.lower(mode), switch_.upper(mode)};
    if (!straight_)
        return search({std::min(range.low, now.value), std::max(range.high, now.value)}, time,
                      limit);
    const double wait = ((now.slope > 0 ? range.high : range.low) - now.value) / now.slope;
    return now.slope == 0 || std::isnan(wait) ? HUGE_VAL : time + wait;
}

double TimedSwitch::search(model::Interval range, double time, double limit) {
    std::vector<model::Interval> parameters;
    for (const double value : parameters_)
        parameters.push_back({value, value});
    const double sampling = first_width * (limit - time);
    double width = sampling;
    for (int count = 0; count < most_enclosures && time < limit; ++count) {
        const model::Interval span{time, std::min(time + width, limit)};
        if (!holds(range, argument_.enclose({}, parameters, span))) {
            const model::Interval slope = slope_.enclose({}, parameters, span);
            // By the mean value theorem, which is the tighter bound near a turning point.
            const double middle = read((span.low + span.high) / 2).value;
            const double reach = std::max(-slope.low, slope.high) * width / 2;
            const bool ends_tell = slope.low >= 0 || slope.high <= 0 ||
                                   width <= rounding_slack * std::max(std::abs(time), sampling) ||
                                   (!std::isfinite(reach) && width <= sampling);
            if (!ends_tell && !holds(range, {middle - reach, middle + reach})) {
                width /= 2;
                continue;
            }
            if (const double end = read(span.high).value; end < range.low || end > range.high)
                return exit_time(range, span.low, span.high);
        }
        time = span.high;
        width *= 2;
    }
    return time;
}

/// Newton's method, kept inside a bracket.
double TimedSwitch::exit_time(model::Interval range, double inside, double outside) {
    constexpr int most_iterations = 100;
    double time = outside;
    Reading now = read(time);
    const double level = now.value > range.high ? range.high : range.low;
    for (int count = 0; count < most_iterations; ++count) {
        const double next = time + (level - now.value) / now.slope;
        if (std::abs(next - time) <= 2 * DBL_EPSILON * std::abs(time) && next > inside)
            return next;
        time = next > inside && next < outside ? next : (inside + outside) / 2;
        if (time == inside || time == outside)
            break;
        now = read(time);
        if (now.value == level && now.slope != 0)
            return time;
        (holds(range, {now.value, now.value}) ? inside : outside) = time;
    }
    return outside;
}

} // namespace trophic::orbit
