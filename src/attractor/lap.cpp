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
    lap.turns.push_back(orbit.value(course.inquiry.observed));
    lap.frame =
        orbit::general_frame(n, n, drifts_along(orbit.dynamics()) ? orbit.rate() : solve::Vector());
    orbit.set_frame(lap.frame);
    return lap;
}

/// The multiplier along a flow is known to be 1, so its error shows that of the others. One more
/// near 1, as on a cycle just born at a Hopf point, shares that error, and their product is free
/// of it.
void weigh_multipliers(Lap& lap) {
    constexpr double near = 0.5;
    lap.doubt = 3 * std::abs(lap.stretch.log_diagonal(0));
    Multiplier& weak =
        *std::ranges::min_element(lap.multipliers, {}, &Multiplier::distance_from_one);
    if (!(weak.distance_from_one() < near) || weak.angle != 0)
        return;
    std::vector<Multiplier> all = lap.stretch.multipliers(lap.rotation, false);
    std::ranges::sort(all, {}, &Multiplier::distance_from_one);
    const double second = all[1].distance_from_one();
    if (!(second < near) || (all.size() > 2 && all[2].distance_from_one() < 3 * second))
        return;
    weak.log_modulus = all[0].log_modulus + all[1].log_modulus;
    if (&weak == lap.multipliers.data())
        lap.doubt = 0;
    std::ranges::sort(lap.multipliers, std::greater{}, &Multiplier::log_modulus);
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
    if (drifts_along(orbit.dynamics()))
        weigh_multipliers(lap);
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
                                        double time, bool detailed) {
    const std::size_t n = start.size();
    const std::size_t observed = course.inquiry.observed;
    const bool flow = helm->dynamics().is_flow();
    const orbit::Mode mode{.watch = true, .tangents = n, .triangle = true};
    Lap lap = begin_lap(*helm, course, std::move(start), time);
    for (std::size_t i = 0; i < n; ++i)
        helm->watch_turns(i, -HUGE_VAL, HUGE_VAL);
    if (detailed)
        lap.passage.watch(*helm, observed);
    const double end = helm->time() + time;
    const double step_limit = helm->steps() + course.most_steps;
    Anchor anchor(course.forcing_period);
    anchor.drop(*helm, course.scales.weights, 1e-3);
    const std::size_t across = drifts_along(helm->dynamics()) ? 1 : 0;
    double taken = 1; // the size of the stretch that has been taken from the orbit

    while (helm->time() < end) {
        const double steps = helm->steps();
        helm->aim(std::min(end, anchor.next_strobe()), flow || !detailed ? step_limit : steps + 1);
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
        lap.amplification = std::max(lap.amplification, taken * helm->largest_stretch(across, n));
        if (call.stretched) {
            lap.stretch.then(helm->take_stretch(n));
            taken = std::exp(lap.stretch.log_size(across));
        }
        const std::optional<Return> back = anchor.sight(*helm, call);
        if (back && divides(*back, time) && (flow || std::fmod(time, back->elapsed) == 0) &&
            (!lap.shortcut || back->distance < lap.shortcut->distance / 100))
            lap.shortcut = back;
    }
    end_lap(*helm, course, lap);
    co_return lap;
}

} // namespace trophic::attractor
