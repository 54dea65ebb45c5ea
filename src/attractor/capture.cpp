#include "capture.hpp"

namespace trophic::attractor {
namespace {

using Shape = Attractor::Shape;

/// The time in which a disturbance on a cloud grows, or failing that shrinks, by a factor of e.
double time_scale(const Fate& fate) {
    for (std::size_t j = 0; j < fate.exponents.size(); ++j)
        if (std::abs(fate.exponents[j]) > fate.errors[j])
            return 1 / std::abs(fate.exponents[j]);
    return HUGE_VAL;
}

} // namespace

/// A species that is exactly absent stays so, however close the orbit is otherwise.
bool Capture::has_all_species(const Hold& hold, const orbit::Orbit& orbit) const {
    for (std::size_t i = 0; i < state_.size(); ++i)
        if (orbit.dynamics().system().population[i] && hold.attractor().fate.survives[i] &&
            !orbit.lives(i))
            return false;
    return true;
}

bool Capture::closes_in(std::size_t k, const orbit::Orbit& orbit, double time, double distance) {
    const Hold& hold = holds_[k];
    const Fate& fate = hold.attractor().fate;
    const bool loop = hold.attractor().shape == Shape::loop;
    Approach& approach = approaches_[k];
    if (!(distance <= hold.radius()) || !has_all_species(hold, orbit)) {
        // Other turns of a loop may pass its anchor at a distance.
        if (!loop)
            approach.since.reset();
        return false;
    }
    const double laps = approach.since && loop ? (time - *approach.since) / fate.cycle_time : 0;
    const bool in_step = std::abs(laps - std::round(laps)) <= 0.01 * laps;
    if (!approach.since || (!in_step && distance < approach.distance)) {
        approach = {time, distance, solve::Vector(state_.size())};
        for (std::size_t i = 0; i < state_.size(); ++i)
            approach.sizes[i] = orbit.lives(i) && !fate.survives[i] ? orbit.log_size(i) : HUGE_VAL;
        return false;
    }
    for (std::size_t i = 0; i < state_.size(); ++i)
        if (approach.sizes[i] != HUGE_VAL && !(orbit.log_size(i) < approach.sizes[i]))
            return false;
    const double as_good_as_there = settled_ ? (loop ? 1e-3 : 1e-4) : 1e-6;
    return in_step && distance <= std::max(approach.distance / 8, as_good_as_there);
}

bool Capture::stays_in(std::size_t k, double time) {
    constexpr int enough = 24;
    Approach& approach = approaches_[k];
    if (!holds_[k].covers(state_, !settled_)) {
        approach.streak = std::max(0, approach.streak - (settled_ ? 3 : 8));
        return false;
    }
    if (approach.streak == 0)
        approach.since = time;
    approach.streak = std::min(approach.streak + 1, enough);
    const double dwell =
        std::min(20 * time_scale(holds_[k].attractor().fate), inquiry_.duration / 2);
    return approach.streak == enough && time - *approach.since >= dwell;
}

void Capture::anchor_on_nearest_loop(orbit::Orbit& orbit) {
    const auto is_candidate = [&](const Hold& hold) {
        return hold.attractor().shape == Shape::loop && hold.surrounds(state_);
    };
    const bool contested = std::ranges::count_if(holds_, is_candidate) > 1;
    std::optional<std::size_t> nearest;
    double least = HUGE_VAL;
    for (std::size_t k = 0; k < holds_.size(); ++k) {
        if (!is_candidate(holds_[k]))
            continue;
        if (const double distance = contested ? holds_[k].distance(state_) : 0; distance < least) {
            least = distance;
            nearest = k;
        }
    }
    if (!nearest || nearest == anchored_)
        return;
    anchored_ = nearest;
    const Hold& hold = holds_[*nearest];
    approaches_[*nearest].since.reset();
    orbit.drop_anchor_at(hold.attractor().fate.state, hold.weights(), hold.radius());
}

std::optional<std::size_t> Capture::look(orbit::Orbit& orbit) {
    state_.resize(orbit.slots.n);
    for (std::size_t i = 0; i < state_.size(); ++i)
        state_[i] = orbit.value(i);
    for (std::size_t k = 0; k < holds_.size(); ++k) {
        const Hold& hold = holds_[k];
        const Shape shape = hold.attractor().shape;
        if (shape == Shape::points &&
            closes_in(k, orbit, orbit.time(), hold.surrounds(state_) ? hold.distance(state_) : 1))
            return k;
        if ((shape == Shape::cloud || (shape == Shape::mirage && settled_)) &&
            stays_in(k, orbit.time()) && has_all_species(hold, orbit))
            return k;
    }
    anchor_on_nearest_loop(orbit);
    return {};
}

std::optional<std::size_t> Capture::pass_anchor(orbit::Orbit& orbit) {
    const double share = orbit.crossing();
    return closes_in(*anchored_, orbit, orbit.time_at(share), orbit.distance_from_anchor(share))
               ? anchored_
               : std::nullopt;
}

} // namespace trophic::attractor
