#include "recurrence.hpp"

#include "trophic/attractor/peak_detector.hpp"

#include <utility>

namespace trophic::attractor {
namespace {

/// In steps: about once round a simple cycle.
constexpr double shortest_window = 48;
/// In steps: windows double only once they hold several blocks of fixed steps.
constexpr double sparing_from = 8 * orbit::Mode::block_steps;
/// Across the attractor: a return from which Newton's method nearly always converges.
constexpr double widest_radius = 1e-3;
/// Beside a variable's greatest size: so little movement that an equilibrium is worth a search.
constexpr double quiet_width = 2e-2;
/// A `section_quality` at which the section is placed without looking further.
constexpr double good_quality = 1e-4;

double closed_radius(const orbit::Orbit& orbit) {
    return std::min(10 * noise_of(orbit.dynamics()), widest_radius);
}

} // namespace

RecurrenceDetector::RecurrenceDetector(const orbit::Orbit& orbit, double forcing_period)
    : section_(forcing_period),
      can_repeat_(!orbit.dynamics().system().forced || forcing_period > 0),
      scales_{solve::Vector(orbit.slots.n), solve::Vector(orbit.slots.n)}, window_(orbit.slots.n),
      last_high_(orbit.slots.n), window_end_(shortest_window), wake_at_(window_end_),
      radius_(widest_radius) {
    for (std::size_t i = 0; i < window_.size(); ++i) {
        scales_.history[i] = std::abs(orbit.value(i));
        scales_.weights[i] = 1 / scales_.at_least(i, scales_.history[i]);
    }
}

void RecurrenceDetector::add(std::size_t i, const orbit::RunningStatistics& statistics) {
    window_[i].include(Range{statistics.low, statistics.high});
    scales_.history[i] = std::max(scales_.history[i], window_[i].magnitude());
}

bool RecurrenceDetector::quiet() const {
    for (std::size_t i = 0; i < window_.size(); ++i)
        if (window_[i].width() > quiet_width * scales_.history[i])
            return false;
    return true;
}

double RecurrenceDetector::usual_length() const {
    return std::max(shortest_window, std::floor(window_start_ / 4));
}

void RecurrenceDetector::spare(bool sparing) {
    sparing_ = sparing;
    if (!sparing) {
        window_end_ = window_start_ + usual_length();
        wake_at_ = std::min(wake_at_, window_end_);
    }
}

void RecurrenceDetector::open_window(orbit::Orbit& orbit) {
    for (std::size_t i = 0; i < window_.size(); ++i) {
        scales_.weights[i] = 1 / (window_[i].width() + scales_.at_least(i, 0));
        last_high_[i] = std::exchange(window_[i], {}).magnitude();
    }
    orbit.set_scale(scales_.history);
    section_.clear(orbit);
    window_start_ = orbit.steps();
    window_end_ =
        window_start_ + (sparing_ && window_start_ > sparing_from ? window_start_ : usual_length());
    radius_ = std::min(2 * radius_, widest_radius);
    best_quality_ = 0;
    rests_next_ = false;
    ++windows_since_closed_;
}

/// How far the rarest population is from its own height. Where one is very rare, distances are
/// blind to it, and a cycle through that point is badly conditioned.
double RecurrenceDetector::section_quality(const orbit::Orbit& orbit) const {
    double rarest = 1;
    for (std::size_t i = 0; i < window_.size(); ++i)
        if (orbit.is_relative(i) && orbit.value(i) != 0 &&
            last_high_[i] > 1e-3 * scales_.history[i])
            rarest = std::min(rarest, std::abs(orbit.value(i)) / last_high_[i]);
    return rarest;
}

void RecurrenceDetector::wake(orbit::Orbit& orbit) {
    if (window_is_over(orbit))
        open_window(orbit);
    wake_at_ = window_end_;
    rests_ = std::exchange(rests_next_, false) || !can_repeat_;
    if (rests_) {
        section_.clear(orbit);
        return;
    }
    // Failing a good place for the section, it waits a while and then takes one near the best seen.
    const double here = section_quality(orbit);
    const double length = window_end_ - window_start_;
    const double watch = length > usual_length() ? std::ceil(length / 128) : length;
    const double searched = (orbit.steps() - window_start_) / watch;
    best_quality_ = std::max(best_quality_, here);
    if (orbit.is_on_threshold()) {
        wake_at_ = orbit.steps() + 1;
        return;
    }
    if (!(here >= good_quality || searched > 0.5 ||
          (searched > 0.25 && here >= 0.1 * best_quality_))) {
        wake_at_ = orbit.steps() + 3;
        return;
    }
    section_.set(orbit, scales_.weights, radius_);
    rests_next_ = watch < length;
    wake_at_ = std::min(window_end_, orbit.steps() + watch);
}

std::optional<Return> RecurrenceDetector::find_return(orbit::Orbit& orbit,
                                                      const orbit::Interrupt& interrupt) {
    const std::optional<Return> back = section_.find_return(orbit, interrupt);
    if (back && back->distance <= closed_radius(orbit))
        windows_since_closed_ = 0;
    // A step with all its tangent vectors costs about as much as one for each.
    const double price = static_cast<double>(1 + orbit.slots.n) * (sparing_ ? 32 : 2);
    if (back && steps_wasted_ * price > orbit.steps()) {
        section_.clear(orbit);
        return {};
    }
    return back;
}

void RecurrenceDetector::reject_candidate(orbit::Orbit& orbit, const Return& candidate,
                                          double steps) {
    steps_wasted_ += steps;
    radius_ = std::max(candidate.distance / 4, closed_radius(orbit));
    if (candidate.distance <= radius_)
        section_.clear(orbit);
    else
        section_.set_radius(orbit, radius_);
}

} // namespace trophic::attractor
