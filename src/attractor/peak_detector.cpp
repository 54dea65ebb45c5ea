#include "trophic/attractor/peak_detector.hpp"

namespace trophic::attractor {

double noise_of(const orbit::Dynamics& dynamics) {
    return dynamics.is_flow() ? std::max(10 * dynamics.stepping().tolerance, 1e-11) : 1e-11;
}

void PeakDetector::add(double value) {
    if (rising_ ? value >= extreme_ : value <= extreme_) {
        extreme_ = value;
        return;
    }
    const double size = std::max(std::abs(value), std::abs(extreme_));
    if (std::abs(value - extreme_) <= noise_ * (size + floor_))
        return;
    if (rising_) {
        last_peak_ = extreme_;
        peaks_.push_back(extreme_);
        if (peaks_.size() > keep_)
            peaks_.pop_front();
    } else if (last_peak_) {
        const Range fall{extreme_, *last_peak_};
        const bool large = fall.width() >= large_.value_or(0.9 * fall.magnitude());
        (large ? seen_large_ : seen_small_) = true;
    }
    rising_ = !rising_;
    extreme_ = value;
}

void PeakDetector::add_cycle(std::span<const double> values) {
    const auto [lowest, highest] = std::ranges::minmax_element(values);
    const auto first = static_cast<std::size_t>(lowest - values.begin());
    for (std::size_t k = 0; k <= values.size(); ++k)
        add(values[(first + k) % values.size()]);
    // A rise, to end the last fall.
    add(*highest);
}

Swing PeakDetector::swing() const {
    if (seen_large_)
        return seen_small_ ? Swing::mixed : Swing::large;
    return seen_small_ ? Swing::small : Swing::none;
}

} // namespace trophic::attractor
