#include "trophic/attractor/destination.hpp"

#include "beat.hpp"
#include "capture.hpp"
#include "trophic/attractor/settle.hpp"

#include <numeric>

namespace trophic::attractor {
namespace {

constexpr double steps_between_beats = 41;
constexpr double beats_in_duration = 128;

Beat beat_for(const orbit::Orbit& orbit, const Inquiry& inquiry, double forcing_period) {
    return {orbit, forcing_period, steps_between_beats, inquiry.duration / beats_in_duration};
}

/// Sails until `end`, unless the orbit is captured or diverges.
orbit::Task<Destination> await_capture(orbit::Helm& helm, Capture& capture, Beat beat, double end) {
    const orbit::Mode glide;
    Destination destination;
    while (helm->time() < end && !destination.hold) {
        beat.aim(*helm, end);
        const orbit::Call call = co_await helm.sail(glide);
        if (call.diverged)
            destination.miss = Miss::divergent;
        if (call.diverged || call.stalled)
            break;
        if (call.returned)
            destination.hold = capture.pass_anchor(*helm);
        if (beat.struck(*helm) && !destination.hold)
            destination.hold = capture.look(*helm);
    }
    co_return destination;
}

/// Whether the motion keeps volumes, so that nothing is drawn to it.
bool conserves_volume(const Fate& fate) {
    const double sum = std::accumulate(fate.exponents.begin(), fate.exponents.end(), 0.0);
    const double last_error = fate.errors.back();
    return std::abs(sum) < 1e-3 * last_error ||
           (fate.exponents.size() > 1 && std::abs(fate.exponents.back()) <= last_error);
}

} // namespace

orbit::Task<Destination> place(orbit::Helm& helm, const Atlas& atlas, const Inquiry& inquiry,
                               orbit::Dynamics::Point start, Fate fate) {
    Destination destination;
    const bool cloudy = fate.regime == Regime::chaotic || fate.regime == Regime::quasiperiodic;
    if (fate.regime == Regime::divergent)
        destination.miss = Miss::divergent;
    else if (fate.stability == Stability::unstable)
        destination.miss = Miss::saddle;
    else if (fate.stability == Stability::neutral || (cloudy && conserves_volume(fate)))
        destination.miss = Miss::neutral;
    if (destination.miss != Miss::unsettled || fate.state.empty())
        co_return destination;

    if (!atlas.holds().empty()) {
        start.state = fate.state;
        helm->start(start, fate.time + inquiry.duration, fate.time);
        const Beat beat = beat_for(*helm, inquiry, start.forcing_period);
        const double time = std::max(
            inquiry.duration, std::fmax(beats_in_duration * beat.longest(), 5 * fate.cycle_time));
        Capture capture(atlas, inquiry, true);
        destination.hold = (co_await await_capture(helm, capture, beat, fate.time + time)).hold;
    }
    if (destination.hold &&
        atlas.holds()[*destination.hold].attractor().shape == Attractor::Shape::mirage) {
        destination.hold.reset();
        if (cloudy || fate.regime == Regime::undecided) {
            destination.miss = Miss::transient;
            co_return destination;
        }
    }
    if (!destination.hold && (cloudy || fate.stability == Stability::stable)) {
        destination.miss = Miss::unknown;
        destination.fate = std::move(fate);
    }
    co_return destination;
}

orbit::Task<Destination> find_destination(orbit::Helm& helm, const Atlas& atlas,
                                          const Inquiry& inquiry, orbit::Dynamics::Point start) {
    const double end = inquiry.transient + inquiry.duration;
    helm->start(start, end);
    if (!atlas.holds().empty() && solve::all_finite(helm->rate())) {
        Capture capture(atlas, inquiry, false);
        const Beat beat = beat_for(*helm, inquiry, start.forcing_period);
        Destination destination = co_await await_capture(helm, capture, beat, end);
        if (destination.hold || destination.miss == Miss::divergent)
            co_return destination;
    }
    Fate fate = co_await settle(helm, inquiry, start);
    co_return co_await place(helm, atlas, inquiry, std::move(start), std::move(fate));
}

} // namespace trophic::attractor
