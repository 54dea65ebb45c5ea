#include "final_classification.hpp"

#include "nearby_equilibrium.hpp"
#include "shooting.hpp"

namespace trophic::attractor {

/// What further durations show of an orbit that may be on one of a family of tori.
enum class Family {
    regular,   ///< its tangent vectors change no faster than the time
    irregular, ///< the first grows faster
    attracting ///< an exponent that passed for zero is negative, so there is no family
};

namespace {

/// Returns within this distance, across the attractor, are worth shooting from.
constexpr double widest_return = 0.05;
/// A torus never closes, so a return this close will do.
constexpr double torus_return = 1e-3;
/// A multiplier is near 1 if it is within this many times the distance of the return, since a near
/// return misses by about as much; but never beyond these limits.
constexpr double multiplier_slack = 100;
constexpr Range multiplier_limits{0.03, 0.5};
/// The second test of a torus starts this share of the return time further on.
constexpr double second_test_offset = 0.15;
/// Steady growth by this factor, and to this size, is divergence: no attractor is approached so.
constexpr double divergent_growth = 1e12;
/// Steady growth by this factor stretches tangent vectors without any chaos.
constexpr double suspect_growth = 10;
constexpr double suspect_growth_of_many = 1000;
/// On a torus a disturbance grows no faster than the time. An orbit that may be on one of a family
/// of tori is followed for this many durations more, in which it may grow by this much beyond that.
constexpr double further_durations = 4;
constexpr double torus_swing = 10;
/// In multiples of `noise_of`: the least movement that can be told to be a torus.
constexpr double smallest_torus = 1000;

/// Steps on for `time` at most, or until a return is as close as `enough`, and gives the closest.
orbit::Task<std::optional<Return>> closest_return(orbit::OrbitHandle& handle, const Scales& scales,
                                                  double forcing_period, double time,
                                                  double enough) {
    const double end = handle->time() + time;
    (*handle)[handle->slots.horizon] = end;
    const orbit::Mode plain;
    PoincareSection section(forcing_period);
    section.set(*handle, scales.weights, widest_return);
    std::optional<Return> closest;
    while (handle->time() < end && !(closest && closest->distance <= enough)) {
        handle->set_stop(std::min(end, section.next_strobe()));
        const orbit::Interrupt interrupt = co_await handle.advance(plain);
        if (interrupt.diverged || interrupt.stalled)
            co_return std::nullopt;
        if (const std::optional<Return> back = section.find_return(*handle, interrupt)) {
            closest = back;
            section.set_radius(*handle, 0.9 * back->distance);
        }
    }
    section.clear(*handle);
    co_return closest;
}

/// Whether a population or group that the equilibrium lacks is present and growing, however rare.
bool is_invaded(const orbit::Orbit& orbit, const NearbyEquilibrium& equilibrium) {
    const orbit::Dynamics& dynamics = orbit.dynamics();
    return std::ranges::any_of(dynamics.system().species(), [&](const model::VariableSet& members) {
        return orbit.has_any(members) &&
               std::ranges::all_of(members,
                                   [&](std::size_t i) { return equilibrium.state[i] == 0; }) &&
               dynamics.invasion_rate(members, orbit.state(), orbit.invariants(), orbit.time()) > 0;
    });
}

std::optional<Classification> classify_if_stationary(const orbit::Orbit& orbit,
                                                     const ClassifyOptions& options,
                                                     const OrbitStatistics& statistics,
                                                     const Scales& scales) {
    // One dense factorisation at the end is affordable this far, if rest is not plain without it.
    constexpr std::size_t most_factored = 400;
    const bool is_plain = statistics.sign() > 0 || (statistics.at_rest() && statistics.sign() < 0);
    const bool unexamined = orbit.dynamics().system().forced ||
                            (options.without_newton && (is_plain || orbit.slots.n > most_factored));
    const std::optional<NearbyEquilibrium> equilibrium =
        unexamined ? std::nullopt : nearby_equilibrium(orbit, scales);
    if (equilibrium &&
        (equilibrium->holds ||
         (statistics.at_rest() && !statistics.is_departing() && !is_invaded(orbit, *equilibrium) &&
          equilibrium->distance <= 10 * noise_of(orbit.dynamics()))))
        return classify_equilibrium(options, *equilibrium, orbit.time());

    // Without an equilibrium to examine, as where extinction makes a ratio 0/0, rest must be seen.
    const Classification& measured = statistics.measured();
    const bool all_gone = std::ranges::none_of(measured.survives, std::identity{});
    if (equilibrium || !statistics.at_rest() || !(statistics.sign() < 0 || all_gone))
        return {};
    solve::Vector state = measured.state;
    for (std::size_t i = 0; i < state.size(); ++i) {
        // A variable with a supply may fall far, and still rest above zero.
        const bool is_supplied =
            options.without_newton && !orbit.dynamics().system().is_density(i) &&
            std::abs(state[i]) > noise_of(orbit.dynamics()) * scales.at_least(i, 0);
        state[i] = measured.survives[i] || is_supplied ? state[i] : 0;
    }
    Classification classification = classify_equilibrium(options, state, orbit.time());
    classification.stability = statistics.judged(Regime::fixed_point).stability;
    classification.exponents = measured.exponents;
    classification.errors = measured.errors;
    return classification;
}

/// On a torus a disturbance comes back with the orbit, so that a near return has a multiplier
/// near 1. In chaos too weak to show in its exponent, it does so only by chance.
bool comes_back_unchanged(const Multiplier& multiplier, const Return& back) {
    return multiplier.distance_from_one() < std::clamp(multiplier_slack * back.distance,
                                                       multiplier_limits.low,
                                                       multiplier_limits.high);
}

/// Whether a return of the same length does so from another place as well, which rules out chance.
orbit::Task<bool> holds_further_on(orbit::OrbitHandle& handle, const ClassifyOptions& options,
                                   const Scales& scales, double forcing_period, Return back) {
    const bool arrived = co_await orbit::integrate_to(
        handle, handle->time() + std::ceil(second_test_offset * back.elapsed));
    if (!arrived)
        co_return false;
    const ShootingResult result =
        co_await shoot(handle, options, scales, forcing_period, back.elapsed);
    co_return comes_back_unchanged(result.first, back);
}

/// Chaos that clings to a torus can grow slowly for a long time, and no shorter test tells them
/// apart.
orbit::Task<Family> test_family(orbit::OrbitHandle& handle, const ClassifyOptions& options,
                                const OrbitStatistics& statistics) {
    const orbit::Mode mode{.watch = true,
                           .tangents = Observation::tangents_for(handle->dynamics(), options)};
    handle->ignore_extrema();
    handle->clear_section();
    const double allowed =
        statistics.greatest_growth() + std::log((1 + further_durations) * torus_swing);
    solve::Vector growth(*mode.tangents);
    growth[0] = statistics.last_growth();
    double trace = growth[0];
    const double end = handle->time() + further_durations * options.duration;
    while (handle->time() < end && growth[0] <= allowed) {
        handle->set_stop(std::min(end, handle->time() + std::ceil(options.duration / 8)));
        const orbit::Interrupt interrupt = co_await handle.advance(mode);
        if (interrupt.diverged || interrupt.stalled)
            co_return Family::irregular;
        handle->take_growth(growth);
        trace += handle->take_trace();
    }
    if (!(growth[0] <= allowed))
        co_return Family::irregular;
    const std::size_t last = statistics.zeros() - 1;
    const double least = last < growth.size() ? growth[last] : orbit::last_growth(trace, growth);
    // What shear adds to the first vector it takes from another.
    co_return least < -2 * allowed ? Family::attracting : Family::regular;
}

/// A cycle that is seen to close, and has no multipliers.
Classification closed_cycle(const OrbitStatistics& statistics, const orbit::Dynamics& dynamics,
                            const Return& back, double forcing_period) {
    Classification cycle = statistics.judged(Regime::periodic);
    cycle.cycle_time = back.elapsed;
    if (!dynamics.is_flow())
        cycle.period = static_cast<std::size_t>(std::llround(back.elapsed));
    if (forcing_period > 0)
        cycle.forcing_cycles =
            static_cast<std::size_t>(std::llround(back.elapsed / forcing_period));
    return cycle;
}

Cause cause_of(const OrbitStatistics& statistics, const ClassifyOptions& options,
               bool lacks_period) {
    if (statistics.invaded() || (statistics.at_rest() && statistics.is_departing()))
        return Cause::invaded;
    if (statistics.keeps_growing() || statistics.runs_away())
        return Cause::growing;
    if (lacks_period)
        return Cause::no_forcing_period;
    if (statistics.sign() < 0 || statistics.at_rest() ||
        std::ranges::count(statistics.measured().survives, true) == 0)
        return Cause::converging;
    if (options.exponents == 0)
        return Cause::no_exponents;
    return statistics.drifts() || statistics.is_departing() ? Cause::drifting
                                                            : Cause::weak_exponent;
}

} // namespace

orbit::Task<Classification> final_classification(orbit::OrbitHandle& handle,
                                                 const ClassifyOptions& options,
                                                 const OrbitStatistics& statistics,
                                                 const RecurrenceDetector& detector,
                                                 double forcing_period) {
    const orbit::Dynamics& dynamics = handle->dynamics();
    const Scales& scales = detector.scales();
    if (std::optional<Classification> classification =
            classify_if_stationary(*handle, options, statistics, scales))
        co_return *classification;
    if (statistics.grows(divergent_growth) && std::ranges::max(scales.history) > divergent_growth)
        co_return Classification{.regime = Regime::divergent};

    const std::size_t along = is_autonomous_flow(dynamics) ? 1 : 0;
    // Jumps and angles free a flow from the bounds of Poincare and Bendixson.
    const bool jumps = !dynamics.is_flow() || !dynamics.system().events.empty();
    const bool has_room = dynamics.dimension() >= (jumps ? 1 : 2) + along;
    const bool chaos =
        has_room && statistics.sign() > 0 && !statistics.invaded() &&
        !statistics.grows(statistics.has_many() ? suspect_growth_of_many : suspect_growth) &&
        !statistics.runs_away() && !statistics.is_departing() && !statistics.at_rest();
    const bool torus = has_room && statistics.sign() == 0 && statistics.bounded() &&
                       statistics.zeros() > along && !statistics.drifts() &&
                       !statistics.at_rest(smallest_torus);
    const bool lacks_period = dynamics.system().forced && forcing_period == 0;
    Classification undecided = statistics.measured();
    undecided.cause = cause_of(statistics, options, lacks_period);
    if (lacks_period) {
        const bool entrained = statistics.sign() < 0 && statistics.peaks_repeat();
        co_return chaos || entrained ? statistics.judged(chaos ? Regime::chaotic : Regime::periodic)
                                     : undecided;
    }
    if (chaos && (!detector.seems_closed() || options.without_newton))
        co_return statistics.judged(Regime::chaotic);
    if ((options.exponents == 0 || statistics.runs_away()) && !detector.seems_closed())
        co_return undecided;

    // With a conserved quantity, neighbouring tori shear, which moves the multipliers.
    Family family = Family::attracting;
    if (torus && statistics.zeros() > along + 1 && !options.without_newton)
        family = co_await test_family(handle, options, statistics);

    const double enough = torus ? torus_return : 10 * noise_of(dynamics);
    const double time = dynamics.is_flow() ? options.duration : std::ceil(options.duration / 2);
    const std::optional<Return> back =
        co_await closest_return(handle, scales, forcing_period, time, enough);
    if (options.without_newton) {
        const bool closes = back && back->distance <= 10 * noise_of(dynamics) &&
                            !statistics.at_rest(smallest_torus) && !statistics.drifts() &&
                            !statistics.invaded();
        co_return closes ? closed_cycle(statistics, dynamics, *back, forcing_period) : undecided;
    }
    if (back) {
        const ShootingResult result =
            co_await shoot(handle, options, scales, forcing_period, back->elapsed);
        if (result.cycle)
            co_return *result.cycle;
        bool on_torus = family == Family::regular;
        if (torus && family == Family::attracting && comes_back_unchanged(result.first, *back))
            on_torus = co_await holds_further_on(handle, options, scales, forcing_period, *back);
        if (on_torus)
            co_return statistics.judged(Regime::quasiperiodic);
    }
    co_return chaos ? statistics.judged(Regime::chaotic) : undecided;
}

} // namespace trophic::attractor
