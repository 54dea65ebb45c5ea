#include "sampler.hpp"

#include "trophic/cluster/pacer.hpp"
#include "trophic/solve/contour.hpp"
#include "trophic/solve/line_search.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace trophic::analysis::trajectory {
namespace {

using orbit::Orbit;

std::vector<std::size_t> each_of(std::initializer_list<std::pair<std::size_t, std::size_t>> runs) {
    std::vector<std::size_t> all;
    for (const auto& [first, count] : runs)
        for (std::size_t k = 0; k < count; ++k)
            all.push_back(first + k);
    return all;
}

/// The slots that `Orbit::start` cannot restore, in the order in which they are stored.
std::vector<std::size_t> stored_slots(const orbit::SlotLayout& slots) {
    const std::size_t n = slots.n;
    const std::size_t vectors = slots.tangents;
    // clang-format off
    return each_of({
        {slots.time, 1}, {slots.state, n}, {slots.rate, n}, {slots.scale_exponent, n}, {slots.ceiling, n},
        {slots.sign, n}, {slots.floor, n}, {slots.step, 1}, {slots.largest_step, 1},
        {slots.steps, 1}, {slots.stiff, 1}, {slots.review_at, 1}, {slots.review, 6},
        {slots.tangent_basis, vectors * n}, {slots.r_factor, vectors * vectors}, {slots.trace, 1}});
    // clang-format on
}

/// Those that format 2 adds at the end of the state.
std::vector<std::size_t> later_slots(const orbit::Dynamics& dynamics,
                                     const orbit::SlotLayout& slots) {
    const std::size_t vectors = slots.extended_tangents;
    const auto [first_mode, end_of_modes] = dynamics.mode_places();
    const std::size_t signs = dynamics.is_hybrid() ? slots.n : 0;
    return each_of({{slots.extended, 1},
                    {slots.lift_at, slots.n},
                    {slots.milestone, 4},
                    {slots.tangent_exponent, slots.tangents * slots.n},
                    {slots.r_exponent, vectors * vectors},
                    {slots.invariants + first_mode, end_of_modes - first_mode},
                    {slots.least, signs},
                    {slots.relative, signs},
                    {slots.switch_at, slots.lasting - slots.switch_at},
                    {slots.extinction_time, slots.counts.mortal ? slots.n : 0}});
}

/// In format 1, any variable but a population may be below zero, and a tangent vector's component
/// is lifted with its variable if it is tiny.
void complete_format_1(Orbit& orbit) {
    const orbit::SlotLayout& slots = orbit.slots;
    for (std::size_t i = 0; i < slots.n; ++i) {
        if (orbit[slots.state + i] < 0)
            orbit[slots.least + i] = -HUGE_VAL;
        for (std::size_t k = i; k < slots.tangents * slots.n; k += slots.n)
            if (std::abs(orbit[slots.tangent_basis + k]) < 0x1p-150)
                orbit[slots.tangent_exponent + k] = -orbit.scale_exponent(i);
    }
    if (orbit.dynamics().is_hybrid())
        orbit.find_modes();
}

/// A flow's last exponent comes from the trace, and needs no vector.
orbit::Mode mode_for(const OrbitRequest& request) {
    if (request.exponents == 0)
        return {};
    const std::size_t most =
        request.dynamics.dimension() - (request.dynamics.time().discrete() ? 0 : 1);
    return {.tangents = std::min(request.exponents, most)};
}

Ending ending_of(const Orbit& orbit, const orbit::Interrupt& interrupt) {
    if (interrupt.diverged)
        return Ending::diverged;
    if (orbit.fault() == orbit::Fault::none)
        return Ending::stalled;
    return orbit.fault() == orbit::Fault::piled_up ? Ending::piled_up : Ending::ambiguous_sliding;
}

/// The pool calls `check_progress` after the controller, so a slice that ended then would skip it.
bool can_pause(const Orbit& orbit) {
    return orbit.steps() < orbit[orbit.slots.review_at];
}

} // namespace

std::size_t Sampler::state_size(const orbit::Dynamics& dynamics, std::size_t exponents,
                                int version) {
    const orbit::SlotLayout slots = dynamics.slots(exponents);
    return stored_slots(slots).size() + slots.n + exponents + 1 +
           (version > 1 ? later_slots(dynamics, slots).size() : 0);
}

Sampler::Sampler(OrbitRequest request, Place place)
    : SampleSource(request.schedule, request.dynamics.dimension() + request.exponents,
                   request.events, std::move(place)),
      request_(std::move(request)), mode_(mode_for(request_)),
      pool_(request_.dynamics, request_.exponents, /*lone=*/true),
      firings_(request_.dynamics.system().firings), point_(request_.dynamics.dimension()),
      estimates_(request_.exponents), scale_(point_.size()), growth_(request_.exponents) {
    if (request_.section)
        section_.emplace(std::array{*request_.section});
}

solve::Vector Sampler::extinction_times() const {
    solve::Vector times(place_.state.end() - static_cast<std::ptrdiff_t>(point_.size()),
                        place_.state.end());
    std::ranges::replace(times, HUGE_VAL, NAN);
    return times;
}

void Sampler::advance(double seconds) {
    const cluster::Stopwatch clock;
    slice_is_over_ = false;
    pool_.add(orbit::make_controller(
        [this](orbit::OrbitHandle& handle) { return run_slice(handle); }, [](bool) {}));
    while (!pool_.empty()) {
        pool_.advance();
        slice_is_over_ = full() || clock.seconds() > seconds;
    }
}

orbit::Task<bool> Sampler::trace_whole(orbit::OrbitHandle& handle) {
    co_await run_slice(handle);
    while (!done())
        add_blank_sample();
    co_return true;
}

orbit::Task<bool> Sampler::run_slice(orbit::OrbitHandle& handle) {
    restore_state(*handle);
    while (place_.ending == Ending::pending && !(slice_is_over_ && can_pause(*handle))) {
        set_stop(*handle);
        const orbit::Interrupt interrupt = co_await handle.advance(mode_);
        note(*handle, interrupt);
    }
    save_state(*handle);
    co_return true;
}

void Sampler::restore_state(Orbit& orbit) {
    orbit.start(request_.start, schedule_.last);
    if (place_.state.empty()) {
        orbit.set_tangent_basis(orbit::generic_basis(point_.size(), mode_.tangents.value_or(0)));
        seen_until_ = -HUGE_VAL;
        note(orbit, {.diverged = !solve::all_finite(orbit.state()),
                     .stalled = orbit.fault() != orbit::Fault::none,
                     .switched = true});
        return;
    }
    auto next = place_.state.begin();
    for (const std::size_t slot : stored_slots(orbit.slots))
        orbit[slot] = *next++;
    for (solve::Vector* values : {&scale_, &growth_})
        for (double& value : *values)
            value = *next++;
    height_ = *next++;
    if (next == place_.state.end())
        complete_format_1(orbit);
    else
        for (const std::size_t slot : later_slots(request_.dynamics, orbit.slots))
            orbit[slot] = *next++;
    orbit.refresh_invariants();
    seen_until_ = orbit.time();
}

void Sampler::save_state(const Orbit& orbit) {
    place_.state.clear();
    for (const std::size_t slot : stored_slots(orbit.slots))
        place_.state.push_back(orbit[slot]);
    for (const solve::Vector* values : {&scale_, &growth_})
        place_.state.insert(place_.state.end(), values->begin(), values->end());
    place_.state.push_back(height_);
    for (const std::size_t slot : later_slots(request_.dynamics, orbit.slots))
        place_.state.push_back(orbit[slot]);
    extended_map_ = orbit.is_extended() && orbit.dynamics().time().discrete();
}

void Sampler::set_stop(Orbit& orbit) const {
    const bool flow = !request_.dynamics.time().discrete();
    const bool observing = place_.samples > 0;
    const double stride = observing && (flow || section_ || request_.events > 0) ? 1
                          : flow                                                 ? 16
                                                                                 : 4096;
    orbit.set_stop(observing && flow ? schedule_.last : schedule_.time(place_.samples),
                   stride * (std::floor(orbit.steps() / stride) + 1));
}

void Sampler::note(Orbit& orbit, const orbit::Interrupt& interrupt) {
    if (interrupt.diverged || interrupt.stalled) {
        place_.ending = ending_of(orbit, interrupt);
        place_.last_event = place_.ending == Ending::piled_up ? orbit[orbit.slots.last_event] : 0;
        return;
    }
    if (interrupt.r_factor_full)
        orbit.take_growth(std::span(growth_).first(*mode_.tangents));
    if (!request_.dynamics.time().discrete())
        note_scale(orbit);
    if (place_.samples > 0 && section_ && orbit.time() > seen_until_)
        take_crossings(orbit);
    if (place_.samples == 0 && orbit.time() >= schedule_.first)
        begin_observing(orbit);
    if (section_ && (interrupt.switched || place_.samples == 0)) {
        point_ = orbit.values();
        height_ = height(orbit.time());
    }
    if (orbit.time() >= schedule_.first)
        take_events(orbit, interrupt.switched);
    take_samples(orbit);
    seen_until_ = orbit.time();
    if (done())
        place_.ending = Ending::finished;
}

void Sampler::note_scale(Orbit& orbit) {
    // Error is then absolute below a thousandth of a variable's size. With less, a tight tolerance
    // would chase the rounding of the other variables wherever this one rests at zero.
    constexpr double headroom = 1000;
    bool grown = false;
    for (std::size_t i = 0; i < scale_.size(); ++i) {
        const double size = headroom * std::abs(orbit.value(i));
        grown = grown || size > scale_[i];
        scale_[i] = std::max(scale_[i], size);
    }
    if (grown)
        orbit.set_scale(scale_);
}

void Sampler::begin_observing(Orbit& orbit) {
    orbit.restart_tangent_basis(mode_.tangents.value_or(0));
    std::ranges::fill(growth_, 0);
    // One step's samples are all held at once.
    constexpr double most_samples_in_a_step = 4096;
    if (request_.dynamics.stepping().fixed())
        return;
    for (const std::size_t slot : {orbit.slots.step, orbit.slots.largest_step})
        orbit[slot] = std::min(orbit[slot], most_samples_in_a_step * schedule_.every);
}

void Sampler::take_samples(Orbit& orbit) {
    const auto is_due = [&] { return !done() && schedule_.time(place_.samples) <= orbit.time(); };
    if (is_due() && mode_.tangents)
        estimate_exponents(orbit);
    for (; is_due(); ++place_.samples) {
        samples.push_back(schedule_.time(place_.samples));
        // A sample that only rounding parts from an event comes after it.
        const double slack = orbit.slots.counts.events > 0 ? 1e-13 * std::abs(orbit.time()) : 0;
        if (samples.back() >= orbit.time() - slack)
            point_ = orbit.values();
        else
            locate(orbit, samples.back());
        samples.insert(samples.end(), point_.begin(), point_.end());
        samples.insert(samples.end(), estimates_.begin(), estimates_.end());
    }
}

void Sampler::take_events(const Orbit& orbit, bool switched) {
    const orbit::SlotLayout& slots = orbit.slots;
    solve::Vector fired(request_.events);
    if (!request_.dynamics.time().discrete()) {
        fired = orbit.copy(slots.fired, switched ? request_.events : 0);
    } else if (orbit.steps() == 0) {
        for (std::size_t e = 0; e < fired.size(); ++e)
            fired[e] = model::evaluate(request_.dynamics.system().first_firings[e], {});
    } else if (orbit.time() > seen_until_ && !fired.empty()) {
        std::ranges::copy(
            firings_({.variables = orbit.copy(slots.previous, slots.n), .time = orbit.time() - 1}),
            fired.begin());
    }
    for (std::size_t e = 0; e < fired.size(); ++e)
        log_event(e, orbit.time(), static_cast<std::size_t>(fired[e]));
}

/// As of the end of the last step: tangent vectors are not interpolated.
void Sampler::estimate_exponents(Orbit& orbit) {
    const std::span<double> carried = std::span(growth_).first(*mode_.tangents);
    orbit.take_growth(carried);
    if (carried.size() < growth_.size())
        growth_.back() = orbit::last_growth(orbit[orbit.slots.trace], carried);
    for (std::size_t j = 0; j < growth_.size(); ++j) {
        const double estimate = growth_[j] / (orbit.time() - schedule_.first);
        // One NaN for all, whatever made it.
        estimates_[j] = std::isnan(estimate) ? NAN : estimate;
    }
}

void Sampler::take_crossings(Orbit& orbit) {
    // A step may cross and come back, so it is looked at in several places.
    const bool flow = !request_.dynamics.time().discrete();
    const double step = orbit.time() - seen_until_;
    const auto probes =
        static_cast<std::size_t>(flow ? std::max(4.0, step / schedule_.every + 1) : 1);
    const auto probe_time = [&](std::size_t k) {
        const double share = static_cast<double>(k) / static_cast<double>(probes);
        return k == probes ? orbit.time() : seen_until_ + share * step;
    };
    const auto height_at = [&](double time) {
        locate(orbit, time);
        return height(time);
    };
    for (std::size_t k = 1; k <= probes; ++k) {
        const double before = std::exchange(height_, height_at(probe_time(k)));
        if (!(before < 0 && height_ >= 0))
            continue;
        const double above = solve::last_true([&](double time) { return !(height_at(time) < 0); },
                                              probe_time(k), probe_time(k - 1), flow ? 50 : 0);
        locate(orbit, above);
        logs[0].push_back(above);
        logs[0].insert(logs[0].end(), point_.begin(), point_.end());
        ++place_.entries[0];
    }
}

void Sampler::locate(Orbit& orbit, double time) {
    const orbit::SlotLayout& slots = orbit.slots;
    const double share = (time - orbit[slots.previous_time]) / orbit[slots.last_step];
    for (std::size_t i = 0; i < point_.size(); ++i)
        point_[i] = time == orbit.time() ? orbit.value_at_step_end(i) : orbit.interpolate(i, share);
}

double Sampler::height(double time) {
    double value = 0;
    (*section_)(point_, {}, time, {&value, 1});
    return value;
}

} // namespace trophic::analysis::trajectory
