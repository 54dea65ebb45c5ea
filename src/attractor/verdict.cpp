#include "verdict.hpp"

#include "rest.hpp"
#include "shooting.hpp"

namespace trophic::attractor {
namespace {

/// Sails on for `time` at most, or until a return is as close as `enough`, and gives the closest.
orbit::Task<std::optional<Return>> closest_return(orbit::Helm& helm, const Scales& scales,
                                                  double forcing_period, double time,
                                                  double enough) {
    const double end = helm->time() + time;
    const orbit::Mode glide;
    Anchor anchor(forcing_period);
    anchor.drop(*helm, scales.weights, 0.05);
    std::optional<Return> closest;
    while (helm->time() < end && !(closest && closest->distance <= enough)) {
        helm->aim(std::min(end, anchor.next_strobe()));
        const orbit::Call call = co_await helm.sail(glide);
        if (call.diverged || call.stalled)
            co_return std::nullopt;
        if (const std::optional<Return> back = anchor.sight(*helm, call)) {
            closest = back;
            anchor.set_radius(*helm, 0.9 * back->distance);
        }
    }
    anchor.weigh(*helm);
    co_return closest;
}

/// Whether a population that the equilibrium lacks is present and growing, however rare.
bool is_invaded(const orbit::Orbit& orbit, const Rest& rest) {
    const solve::Vector state = orbit.state();
    solve::Vector values(state.size());
    orbit.dynamics().evaluate(state, orbit.invariants(), orbit.time(), values);
    for (std::size_t i = 0; i < state.size(); ++i) {
        const double growth = values[i] / state[i];
        if (orbit.lives(i) && rest.state[i] == 0 &&
            (orbit.dynamics().is_flow() ? growth > 0 : std::abs(growth) > 1))
            return true;
    }
    return false;
}

std::optional<Fate> fate_if_at_rest(const orbit::Orbit& orbit, const Inquiry& inquiry,
                                    const Evidence& evidence, const Scales& scales) {
    const bool forced = orbit.dynamics().system().forced;
    const std::optional<Rest> rest = forced ? std::nullopt : rest_near(orbit, scales);
    if (rest &&
        (rest->holds || (evidence.at_rest() && !evidence.stirs() && !is_invaded(orbit, *rest) &&
                         rest->distance <= 10 * noise_of(orbit.dynamics()))))
        return fate_at_rest(inquiry, *rest, orbit.time());

    // Without an equilibrium to examine, as where extinction makes a ratio 0/0, rest must be seen.
    const Fate& measured = evidence.measured();
    const bool all_gone = std::ranges::none_of(measured.survives, std::identity{});
    if (rest || !evidence.at_rest() || !(evidence.sign() < 0 || all_gone))
        return {};
    solve::Vector state = measured.state;
    for (std::size_t i = 0; i < state.size(); ++i)
        state[i] = measured.survives[i] ? state[i] : 0;
    Fate fate = fate_at_rest(inquiry, state, orbit.time());
    fate.stability = evidence.judged(Regime::fixed_point).stability;
    fate.exponents = measured.exponents;
    fate.errors = measured.errors;
    return fate;
}

/// On a torus a disturbance comes back with the orbit, so that a lap has a multiplier near 1. In
/// chaos too weak to show in its exponent, it does so only by chance.
bool comes_back_unchanged(const Multiplier& multiplier, const Return& back) {
    return multiplier.distance_from_one() < std::clamp(100 * back.distance, 0.03, 0.5);
}

/// Whether a lap of the same length does so from another place as well, which rules out chance.
orbit::Task<bool> holds_further_on(orbit::Helm& helm, const Inquiry& inquiry, const Scales& scales,
                                   double forcing_period, Return back) {
    const bool arrived =
        co_await orbit::glide_to(helm, helm->time() + std::ceil(0.15 * back.elapsed));
    if (!arrived)
        co_return false;
    const Shot shot = co_await shoot(helm, inquiry, scales, forcing_period, back.elapsed);
    co_return comes_back_unchanged(shot.first, back);
}

} // namespace

orbit::Task<Fate> verdict(orbit::Helm& helm, const Inquiry& inquiry, const Evidence& evidence,
                          const Lookout& lookout, double forcing_period) {
    const orbit::Dynamics& dynamics = helm->dynamics();
    const Scales& scales = lookout.scales();
    if (std::optional<Fate> fate = fate_if_at_rest(*helm, inquiry, evidence, scales))
        co_return *fate;
    if (evidence.grows(1e12) && std::ranges::max(scales.history) > 1e12)
        co_return Fate{.regime = Regime::divergent};

    const std::size_t along = drifts_along(dynamics) ? 1 : 0;
    const bool has_room = dynamics.dimension() >= (dynamics.is_flow() ? 2 + along : 1);
    const bool chaos = has_room && evidence.sign() > 0 && !evidence.invaded() &&
                       !evidence.grows(10) && !evidence.stirs() && !evidence.at_rest();
    const bool torus = has_room && evidence.sign() == 0 && evidence.bounded() &&
                       evidence.zeros() > along && !evidence.drifts() && !evidence.at_rest(1000);
    if (dynamics.system().forced && forcing_period == 0) {
        const bool entrained = evidence.sign() < 0 && evidence.peaks_repeat();
        co_return chaos || entrained ? evidence.judged(chaos ? Regime::chaotic : Regime::periodic)
                                     : evidence.measured();
    }
    if (chaos && !lookout.seems_closed())
        co_return evidence.judged(Regime::chaotic);
    if (inquiry.exponents == 0 && !lookout.seems_closed())
        co_return evidence.measured();

    const double enough = torus ? 1e-3 : 10 * noise_of(dynamics);
    const double time = dynamics.is_flow() ? inquiry.duration : std::ceil(inquiry.duration / 2);
    const std::optional<Return> back =
        co_await closest_return(helm, scales, forcing_period, time, enough);
    if (back) {
        const Shot shot = co_await shoot(helm, inquiry, scales, forcing_period, back->elapsed);
        if (shot.cycle)
            co_return *shot.cycle;
        // With a conserved quantity, neighbouring tori shear, which moves the multipliers.
        bool on_torus = torus && evidence.zeros() > along + 1;
        if (torus && !on_torus && comes_back_unchanged(shot.first, *back))
            on_torus = co_await holds_further_on(helm, inquiry, scales, forcing_period, *back);
        if (on_torus)
            co_return evidence.judged(Regime::quasiperiodic);
    }
    co_return chaos ? evidence.judged(Regime::chaotic) : evidence.measured();
}

} // namespace trophic::attractor
