#include "anchor.hpp"

namespace trophic::attractor {

void Anchor::drop(orbit::Orbit& orbit, std::span<const double> weights, double radius) {
    dropped_at_ = orbit.time();
    strobing_ = period_ > 0 && orbit.dynamics().is_flow();
    strobes_ = 0;
    orbit.drop_anchor(weights, radius);
    set_radius(orbit, radius);
}

void Anchor::set_radius(orbit::Orbit& orbit, double radius) {
    radius_ = radius;
    if (strobing_)
        orbit.weigh_anchor();
    else
        orbit.set_radius(radius);
}

void Anchor::weigh(orbit::Orbit& orbit) {
    radius_ = 0;
    strobing_ = false;
    orbit.weigh_anchor();
}

double Anchor::next_strobe() const {
    return strobing_ ? dropped_at_ + (strobes_ + 1) * period_ : HUGE_VAL;
}

std::optional<Return> Anchor::sight(orbit::Orbit& orbit, const orbit::Call& call) {
    Return back{orbit.time() - dropped_at_, HUGE_VAL};
    if (orbit.time() >= next_strobe()) {
        back = {++strobes_ * period_, orbit.distance_from_anchor()};
    } else if (call.returned && orbit.dynamics().is_flow()) {
        const double share = orbit.crossing();
        back = {orbit.time_at(share) - dropped_at_, orbit.distance_from_anchor(share)};
    } else if (call.returned && (period_ == 0 || std::fmod(back.elapsed, period_) == 0)) {
        back.distance = orbit.distance_from_anchor();
    }
    return back.distance <= radius_ ? std::optional(back) : std::nullopt;
}

} // namespace trophic::attractor
