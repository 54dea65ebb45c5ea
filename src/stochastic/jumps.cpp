#include "jumps.hpp"

#include "amplitude.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/linearisation.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/stochastic/mesh.hpp"

#include <algorithm>

namespace trophic::stochastic {

using model::Op;
using model::Role;
using model::variable;
using Purpose = model::NoiseStream::Purpose;

namespace {

/// An event's counter just after the present time, or with a `side` of -1, just before.
Expr counter_beside(const model::Event& event, double side) {
    const Expr t = model::time_symbol();
    const Expr near = t + side * (same_instant * apply(Op::abs, t) + 1e-300);
    return substitute(event.counter,
                      [&](model::Symbol s) { return s.role == Role::time ? near : Expr(s); });
}

/// `formula` of the state in the rows from `first` on.
Expr of_rows(Expr formula, std::size_t first) {
    return substitute(formula, [&](model::Symbol s) {
        return s.role == Role::variable ? variable(first + s.index) : Expr(s);
    });
}

/// The factor of each dW in the change of something that has this `slope` by each variable.
std::vector<Expr> amplitudes_of(const NoisySystem& noisy,
                                const std::function<Expr(std::size_t)>& slope) {
    std::vector<Expr> amplitudes;
    for (const model::WienerProcess& process : noisy.wiener) {
        Expr& sum = amplitudes.emplace_back(0);
        for (const model::WienerProcess::Term& term : process.terms)
            sum = sum + slope(term.variable) * term.amplitude;
    }
    return amplitudes;
}

Expr joint_amplitude(std::vector<Expr> amplitudes) {
    std::erase(amplitudes, Expr(0));
    if (amplitudes.size() < 2)
        return amplitudes.empty() ? 0 : apply(Op::abs, amplitudes[0]);
    std::ranges::transform(amplitudes, amplitudes.begin(), variance_of);
    return apply(Op::sqrt, model::pairwise(Op::add, std::move(amplitudes)));
}

/// Whether a bridge crosses. `distance` is a formula of the state, and `k` numbers the bridges.
Expr bridge_crosses(const NoisySystem& noisy, Expr distance, std::size_t previous, std::size_t k) {
    const Expr chance =
        model::call("exp", -2 * distance * of_rows(distance, previous) / step_size());
    return apply(Op::less, model::noise_symbol(noisy.noise_sources.size() + k), chance);
}

/// The distance of a species from its threshold in units of its noise, which varies on the way.
struct WayDown {
    WayDown(const NoisySystem& noisy, const model::VariableSet& members) {
        const auto is_member = [&](std::size_t i) {
            return std::ranges::binary_search(members, i);
        };
        const Expr size = size_of(members);
        const Expr level = noisy.extinct_below;
        const Expr here = joint_amplitude(
            amplitudes_of(noisy, [&](std::size_t i) { return Expr(is_member(i) ? 1 : 0); }));
        noiseless = here == Expr(0);
        bool in_proportion = true;
        for (const model::WienerProcess& process : noisy.wiener)
            for (const auto& [i, amplitude] : process.terms)
                in_proportion = in_proportion && (!is_member(i) || per_capita(amplitude, i));
        if (in_proportion) {
            distance = model::call("log", size / level) * size / here;
            lower_bound = (size - level) / here;
            return;
        }
        // The trapezoidal rule in g is exact for a constant g and for a square root.
        const Expr there = substitute(here, [&](model::Symbol s) {
            return s.role == Role::variable && is_member(s.index) ? Expr(s) / size * level
                                                                  : Expr(s);
        });
        lower_bound = distance = 2 * (size - level) / (here + there);
    }

    bool noiseless;
    Expr distance;
    Expr lower_bound; ///< which costs less
};

} // namespace

Update Firing::by_clock() const {
    const model::Event& event = noisy.system.events[number];
    Update update{.instant = Update::Instant::end,
                  .purpose = Purpose::timed_event,
                  .condition =
                      apply(Op::less, counter_beside(event, -1), counter_beside(event, 1))};
    for (const auto& [i, value] : event.assignments)
        update.set(i, value);
    return update;
}

Update Firing::by_state(bool after_step) const {
    const model::Event& event = noisy.system.events[number];
    Expr holds = counter_beside(event, 1);
    std::vector<Expr> seen;
    for (std::size_t i = 0; i < noisy.dimension(); ++i)
        seen.push_back(variable(i));
    const Expr test = event.counter.op() == Op::select ? event.counter[0] : event.counter;
    if (after_step && (test.op() == Op::less || test.op() == Op::less_equal)) {
        const Expr gap = test[0] - test[1];
        const std::vector<Expr> amplitudes = amplitudes_of(noisy, [&](std::size_t i) {
            return model::derivatives({&gap, 1}, {Role::variable, i})[0];
        });
        if (const Expr g = joint_amplitude(amplitudes); g != Expr(0)) {
            holds = apply(Op::max, bridge_crosses(noisy, gap / g, previous, number), holds);
            // A greater gap is the work of the drift or of another event, and is left as it is.
            const Expr by_noise = apply(Op::less, apply(Op::abs, gap), 6 * g * root_of_step());
            const Expr back = select(by_noise, gap / (g * g), 0);
            for (std::size_t k = 0; k < amplitudes.size(); ++k)
                for (const auto& [i, amplitude] : noisy.wiener[k].terms)
                    seen[i] = seen[i] - back * amplitudes[k] * amplitude;
        }
    }
    Update update{.instant = Update::Instant::end,
                  .purpose = after_step ? Purpose::state_event : Purpose::timed_event,
                  .condition = select(variable(condition_row), 0, holds)};
    for (const auto& [i, value] : event.assignments)
        update.set(i, at_state(value, seen, model::time_symbol()));
    return update;
}

Update Firing::note_condition() const {
    Update update{.instant = Update::Instant::end};
    update.set(condition_row, counter_beside(noisy.system.events[number], 1));
    return update;
}

Update extinctions(const NoisySystem& noisy, std::size_t previous, bool bridged) {
    // The chance exp(-2 z0 z1 / h) is then below that of any uniform number.
    constexpr double far = 20;
    Update update{.instant = Update::Instant::end, .purpose = Purpose::state_event};
    std::vector<Expr> at_risk{0};
    for (std::size_t k = noisy.system.events.size();
         const model::VariableSet& members : noisy.mortal) {
        const Expr size = size_of(members);
        Expr dies = apply(Op::less, size, noisy.extinct_below);
        Expr may_die = dies;
        if (const std::size_t i = members[0]; members.size() == 1) {
            // Noise that does not vanish with a population may carry it past zero.
            const Expr past =
                apply(Op::less, variable(i), 0) * apply(Op::less, 0, variable(previous + i));
            may_die = dies = apply(Op::max, past, dies);
        }
        if (const WayDown way(noisy, members); bridged && !way.noiseless) {
            const Expr product = way.lower_bound * of_rows(way.lower_bound, previous);
            const Expr near =
                select(size_of(members, previous), apply(Op::less, product, far * step_size()), 0);
            may_die = apply(Op::max, near, dies);
            dies = apply(Op::max, near * bridge_crosses(noisy, way.distance, previous, k++), dies);
        }
        at_risk.push_back(select(size, may_die, 0));
        for (const std::size_t i : members)
            update.set(i, select(dies, 0, variable(i)));
    }
    update.condition = model::pairwise(Op::max, std::move(at_risk));
    return update;
}

} // namespace trophic::stochastic
