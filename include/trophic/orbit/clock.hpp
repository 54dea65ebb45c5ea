#pragma once

#include "trophic/model/evaluator.hpp"
#include "trophic/model/switches.hpp"

#include <cfloat>
#include <cmath>

namespace trophic::orbit {

/// What is taken for rounding: this many times a bound from `model::rounding_bounds`, or a time.
constexpr double rounding_slack = 16 * DBL_EPSILON;

/// A stop that is short of a timed switch by this share of the time counts as being at it.
constexpr double due_slack = rounding_slack / 2;

/// A switch that the time alone moves. `parameters` hold the modes of the switches before it.
class TimedSwitch {
public:
    explicit TimedSwitch(const model::Switch& definition);

    /// Its mode just after `time`, or with a `direction` of -1 just before. Switches that differ in
    /// their times by no more than rounding thus change together.
    double mode_near(std::span<const double> parameters, double time, double direction);

    /// When it next leaves `mode`, or any time from `limit` on if that is later. A straight line in
    /// the time is solved for. Any other argument is searched by interval arithmetic, which misses
    /// no pulse however short; a long search is cut off, and gives the time that it has come to.
    double next_change(std::span<const double> parameters, double mode, double time, double limit);

private:
    struct Reading {
        double value;
        double slope;
        double rounding;
    };
    Reading read(double time);
    double search(model::Interval range, double time, double limit);
    double exit_time(model::Interval range, double inside, double outside);

    model::Switch switch_;
    bool straight_;
    model::Evaluator reading_;
    model::Evaluator argument_;
    model::Evaluator slope_;
    std::span<const double> parameters_; ///< of the call under way
};

} // namespace trophic::orbit
