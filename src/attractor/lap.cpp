#include "lap.hpp"

namespace trophic::attractor {
namespace {

/// Puts the orbit at the start of a lap.
Lap begin_lap(orbit::Orbit& orbit, const Course& course, solve::Vector start, double time) {
    const std::size_t n = start.size();
    orbit.restore(course.snapshot);
    orbit.move_to(start);
    double& tolerance = orbit[orbit.slots.tolerance];
    tolerance = std::max(tolerance / 10, 1e-14);
    Lap lap{std::move(start), time, {}, {}, Passage(orbit), {}, {}, {}, {}, Stretch(n)};
    lap.passage.watch(orbit, course.inquiry.observed);
    lap.turns.push_back(orbit.value(course.inquiry.observed));
    lap.frame =
        orbit::general_frame(n, n, drifts_along(orbit.dynamics()) ? orbit.rate() : solve::Vector());
    orbit.set_frame(lap.frame);
    return lap;
}

void end_lap(orbit::Orbit& orbit, const Course& course, Lap& lap) {
    const std::size_t n = lap.start.size();
    lap.end = orbit.state();
    lap.end_rate = orbit.rate();
    for (std::size_t i = 0; i < n; ++i) {
        lap.passage.add(i, orbit.take_tally(i));
        const double lift = course.snapshot[orbit.slots.debt + i] - orbit.debt(i);
        const double factor = std::exp2(std::clamp(lift, -300.0, 300.0));
        lap.end[i] *= factor;
        lap.end_rate[i] *= factor;
    }
    lap.stretch.then(orbit.take_stretch(n));
    if (orbit.dynamics().is_flow())
        lap.stretch.set_determinant(orbit.take_trace());
    lap.rotation = lap.frame.transposed() * orbit.frame(n);
    lap.multipliers = lap.stretch.multipliers(lap.rotation, drifts_along(orbit.dynamics()));
}

bool divides(const Return& back, double time) {
    const double times = time / back.elapsed;
    return times > 1.5 && std::abs(times - std::round(times)) < 1e-3 * std::round(times);
}

} // namespace

bool drifts_along(const orbit::Dynamics& dynamics) {
    return dynamics.is_flow() && !dynamics.system().forced;
}

orbit::Task<std::optional<Lap>> run_lap(orbit::Helm& helm, Course& course, solve::Vector start,
                                        double time) {
    const std::size_t n = start.size();
    const std::size_t observed = course.inquiry.observed;
    const bool flow = helm->dynamics().is_flow();
    const orbit::Mode mode{.watch = true, .tangents = n, .triangle = true};
    Lap lap = begin_lap(*helm, course, std::move(start), time);
    const double end = helm->time() + time;
    const double step_limit = helm->steps() + course.most_steps;
    Anchor anchor(course.forcing_period);
    anchor.drop(*helm, course.scales.weights, 1e-3);

    while (helm->time() < end) {
        const double steps = helm->steps();
        helm->aim(std::min(end, anchor.next_strobe()), flow ? step_limit : steps + 1);
        const orbit::Call call = co_await helm.sail(mode);
        course.steps += helm->steps() - steps;
        if (call.diverged || call.stalled || helm->steps() >= step_limit)
            co_return std::nullopt;
        if (call.turned) {
            if (const std::optional<double> turn = lap.passage.note_turns(*helm, observed))
                lap.turns.push_back(*turn);
        } else if (!flow && helm->time() < end) {
            lap.turns.push_back(helm->value(observed));
        }
        if (call.stretched)
            lap.stretch.then(helm->take_stretch(n));
        const std::optional<Return> back = anchor.sight(*helm, call);
        if (back && divides(*back, time) && (flow || std::fmod(time, back->elapsed) == 0) &&
            (!lap.shortcut || back->distance < lap.shortcut->distance / 100))
            lap.shortcut = back;
    }
    end_lap(*helm, course, lap);
    co_return lap;
}

} // namespace trophic::attractor
