#include "trophic/stochastic/scheme.hpp"

#include "diffusion.hpp"
#include "drift.hpp"
#include "jumps.hpp"
#include "trophic/model/angles.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/linearisation.hpp"

namespace trophic::stochastic {

using model::Op;
using model::time_symbol;
using model::variable;
using Instant = Update::Instant;

namespace {

/// The update that gives the variables these values.
Update change_to(std::span<const Expr> state, Instant instant) {
    Update update{.instant = instant};
    for (std::size_t i = 0; i < state.size(); ++i)
        if (state[i] != variable(i))
            update.set(i, state[i]);
    return update;
}

} // namespace

Expr step_size() {
    return Expr(model::Symbol{model::Role::argument, 0});
}

Expr root_of_step() {
    return Expr(model::Symbol{model::Role::argument, 1});
}

Expr standard_increment(std::size_t k) {
    return Expr(model::Symbol{model::Role::argument, first_increment + k});
}

Scheme::Scheme(const NoisySystem& noisy, Options options)
    : system(noisy), fault_row(add_rows(3)), held_row(add_rows(1)), options_(options) {
    const std::size_t n = system.dimension();
    first_previous_row_ = add_rows(n);
    first_death_row = add_rows(options.extinction_times ? n : 0, HUGE_VAL);
    first_tangent_ = add_rows(options.tangents * n);
    Update remember;
    for (std::size_t i = 0; i < n; ++i)
        remember.set(first_previous_row_ + i, variable(i));
    add(each_step, remember);
    if (!system.is_flow()) {
        add_map();
        return;
    }
    if (!system.system.events.empty() || !system.mortal.empty())
        add(each_stop, remember);
    add_flow();
}

void Scheme::add_map() {
    Update step = change_to(system.system.equations, Instant::start);
    const std::vector<Expr>& firings = system.system.firings;
    first_count_row = system.dimension() + starts.size();
    for (std::size_t e = 0; e < firings.size() && options_.event_counts; ++e) {
        const std::size_t row = add_rows(1, system.system.first_firings[e]);
        step.set(row, variable(row) + firings[e]);
    }
    add(each_step, step, true);
    add(each_step, extinctions(system, first_previous_row_, false));
    add_bookkeeping(each_step, time_symbol());
}

void Scheme::add_flow() {
    const std::size_t n = system.dimension();
    if (options_.euler) {
        add(each_step, change_to(euler_maruyama(system), Instant::start), true);
    } else {
        const std::vector<Expr> drift = half_step_of_drift(system);
        add(each_step, change_to(drift, Instant::start), true);
        const bool alternates = !noises_commute(system);
        const std::size_t odd = add_rows(alternates ? 1 : 0);
        for (int backwards = 0; backwards <= (alternates ? 1 : 0); ++backwards) {
            Update noise = change_to(step_of_noise(system, backwards == 1), Instant::middle);
            noise.condition = alternates ? apply(Op::equal, variable(odd), backwards) : 1;
            add(each_step, noise, true);
        }
        Update second_half = change_to(drift, Instant::middle);
        if (alternates)
            second_half.set(odd, 1 - variable(odd));
        add(each_step, second_half, true);
    }

    const std::vector<model::Event>& events = system.system.events;
    first_count_row = add_rows(options_.event_counts ? events.size() : 0);
    for (std::size_t e = 0; e < events.size(); ++e) {
        const bool timed = !events[e].counter.uses(model::Role::variable);
        const Firing firing{system, e, timed ? 0 : add_rows(1, events[e].counter),
                            first_previous_row_};
        for (std::vector<Update>* list : {&each_step, &each_stop}) {
            if (timed && list == &each_step)
                continue;
            Update jump = timed ? firing.by_clock() : firing.by_state(list == &each_step);
            if (options_.event_counts)
                jump.set(first_count_row + e, variable(first_count_row + e) + 1);
            add(*list, jump, true);
            if (!timed)
                add(*list, firing.note_condition());
        }
    }

    std::vector<Expr> wrapped;
    for (std::size_t i = 0; i < n; ++i)
        wrapped.push_back(variable(i));
    model::wrap_angles(system.system.angles, wrapped);
    for (std::vector<Update>* list : {&each_step, &each_stop}) {
        const bool stepping = list == &each_step;
        if (list->empty())
            continue;
        add(*list, change_to(wrapped, Instant::end));
        add(*list, extinctions(system, first_previous_row_, stepping));
        // What happens within a step is on average at its middle.
        add_bookkeeping(*list, time_symbol() - (stepping ? 0.5 * step_size() : 0));
    }
}

void Scheme::add_bookkeeping(std::vector<Update>& list, Expr time) {
    Update update{.instant = Instant::end};
    std::vector<Expr> held{0};
    std::vector<Expr> died(system.dimension());
    const auto fell_to_zero = [&](const model::VariableSet& members) {
        return select(size_of(members), 0, size_of(members, first_previous_row_));
    };
    for (std::size_t i = 0; i < died.size(); ++i)
        died[i] = fell_to_zero({i});
    for (const model::VariableSet& members : system.species) {
        const Expr size = size_of(members);
        const Expr tiny = select(size, apply(Op::less, size, least_population), 0);
        const Expr gone = fell_to_zero(members);
        held.push_back(tiny);
        for (const std::size_t i : members) {
            update.set(i, select(tiny, variable(i) / size * least_population, variable(i)));
            died[i] = gone;
        }
    }
    update.set(held_row, 1);
    update.condition = model::pairwise(Op::max, held);
    if (options_.holds_populations)
        add(list, update);

    Update deaths{.instant = Instant::end};
    for (std::size_t i = 0; i < died.size() && options_.extinction_times; ++i)
        deaths.set(first_death_row + i,
                   apply(Op::min, select(died[i], time, HUGE_VAL), variable(first_death_row + i)));
    add(list, deaths);
}

std::size_t Scheme::add_rows(std::size_t count, Expr start) {
    starts.insert(starts.end(), count, start);
    return system.dimension() + starts.size() - count;
}

void Scheme::add(std::vector<Update>& list, Update update, bool moves_tangents) {
    if (update.rows.empty() || update.condition == Expr(0))
        return;
    const std::size_t n = system.dimension();
    const DrawCheck check(update.values, system.noise_sources, bad_draws);
    const std::vector<Expr> own = update.values;
    for (std::size_t j = 0; j < options_.tangents && moves_tangents; ++j) {
        std::vector<Expr> direction(n + starts.size(), 0);
        for (std::size_t i = 0; i < n; ++i)
            direction[i] = variable(tangent_row(j, i));
        const std::vector<Expr> moved = derivatives_along(own, direction, 0);
        for (std::size_t k = 0; k < own.size(); ++k)
            if (update.rows[k] < n)
                update.set(tangent_row(j, update.rows[k]), moved[k]);
    }
    if (check.code != Expr(0))
        for (std::size_t row = fault_row;
             const Expr part : {check.code, check.value, time_symbol()}) {
            update.set(row, select(variable(fault_row), variable(row), part));
            ++row;
        }
    list.push_back(std::move(update));
}

Update Scheme::observing(Instant instant) const {
    return {.instant = instant,
            .purpose = system.is_flow() ? model::NoiseStream::Purpose::timed_event
                                        : model::NoiseStream::Purpose::step};
}

} // namespace trophic::stochastic
