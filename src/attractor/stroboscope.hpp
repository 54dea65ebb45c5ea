#pragma once

#include "trophic/orbit/orbit.hpp"

#include <cmath>

namespace trophic::attractor {

/// Records one variable at the whole multiples of a period.
class Stroboscope {
public:
    /// It begins with the first multiple after `time`. With a `period` of 0 it does nothing.
    Stroboscope(double period, std::size_t variable, double time)
        : period_(period), variable_(variable),
          count_(period > 0 ? std::floor(time / period + rounding) + 1 : 0) {}

    /// The time at which the orbit must next stop.
    [[nodiscard]] double next() const { return period_ > 0 ? count_ * period_ : HUGE_VAL; }

    void note(const orbit::Orbit& orbit) {
        if (orbit.time() < next() - rounding * period_)
            return;
        values.push_back(orbit.watched_value(variable_));
        ++count_;
    }

    solve::Vector values;

private:
    /// A stop within this share of a period of a multiple is at it.
    static constexpr double rounding = 1e-9;

    double period_;
    std::size_t variable_;
    double count_;
};

} // namespace trophic::attractor
