#include "diffusion.hpp"

#include "amplitude.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/stochastic/scheme.hpp"

#include <algorithm>
#include <utility>

namespace trophic::stochastic {

using model::Op;
using model::Role;
using model::variable;
using Term = model::WienerProcess::Term;

namespace {

/// A barrier is near where a step's variance is above this share of the squared distance. The
/// chance of reaching it from further off is below exp(-20).
constexpr double near_barrier = 0.1;

/// The operators of Ito's formula for one Wiener process: df = L0 f dt + L1 f dW.
class ItoOperators {
public:
    explicit ItoOperators(std::size_t n) : direction_(n, 0) {}

    Expr l1(Expr f, std::span<const Term> terms) {
        for (const Term& term : terms)
            direction_[term.variable] = term.amplitude;
        const Expr slope = derivatives_along({&f, 1}, direction_, 0)[0];
        for (const Term& term : terms)
            direction_[term.variable] = 0;
        return slope;
    }

    Expr l0(Expr f, std::span<const Term> terms) {
        std::vector<Term> curvature;
        for (const Term& term : terms)
            curvature.push_back({term.variable, l1(term.amplitude, terms)});
        return 0.5 * (l1(l1(f, terms), terms) - l1(f, curvature));
    }

    /// The change over a step of something that has this `drift` and `amplitude`.
    Expr taylor(Expr drift, Expr amplitude, std::span<const Term> terms, Expr z) {
        const Expr h = step_size();
        const Expr w = root_of_step() * z;
        if (is_fixed(amplitude))
            return amplitude * w + drift * h;
        return amplitude * w + drift * h +
               0.5 * h *
                   (l1(amplitude, terms) * (z * z - 1) +
                    (l0(amplitude, terms) + l1(drift, terms)) * w + l0(drift, terms) * h);
    }

private:
    std::vector<Expr> direction_;
};

/// The step in terms of a = g^2, with the variance a h + a a'' h^2 / 4.
Expr step_by_variance(Expr a, Expr bend, std::size_t i, Expr z) {
    const Expr h = step_size();
    const Expr slope = model::derivatives({&a, 1}, {Role::variable, i})[0];

    const Expr linear = h * (a + h * (0.25 * a * bend - 0.125 * slope * slope));
    const Expr spread = select(apply(Op::less, 0, linear), apply(Op::sqrt, linear), 0);
    return variable(i) + (spread * z + 0.25 * h * slope * (z * z - 1));
}

/// A step of Feller's diffusion, whose g^2 is a straight line through the nearest barrier.
struct StepNearBarrier {
    StepNearBarrier(const Term& term, std::span<const Expr> barriers, Expr z) {
        const Expr x = variable(term.variable);
        const auto distance_to = [&](Expr level) { return apply(Op::abs, x - level); };
        Expr nearest = barriers[0];
        for (const Expr level : barriers.subspan(1))
            nearest =
                select(apply(Op::less, distance_to(level), distance_to(nearest)), level, nearest);
        distance = distance_to(nearest);
        const Expr side = select(apply(Op::less, x, nearest), -1, 1);
        const Expr slope = variance_of(term.amplitude) / distance * step_size();
        nearness = select(distance, slope / distance, 0);
        // The line is tilted so that the step has the same variance as it would further off.
        const Expr bend = curvature_of_variance(term.amplitude, term.variable);
        const Expr tilt = 1 / (1 - apply(Op::min, 0.25 * bend * step_size(), 0.5));
        end = nearest + side * sample(model::Distribution::feller, side * z,
                                      select(is_near(), distance, 0), slope * tilt);
    }

    [[nodiscard]] Expr is_near() const { return apply(Op::less, near_barrier, nearness); }

    Expr distance;
    Expr nearness; ///< a step's variance over the squared distance
    Expr end;      ///< which holds only if it `is_near`
};

/// `end`, or the barrier that lies on the way to it.
Expr stopped(Expr x, Expr end, std::span<const Expr> barriers) {
    for (const Expr level : barriers) {
        const Expr crossed = select(apply(Op::less, x, level), apply(Op::less, level, end),
                                    apply(Op::less, end, level));
        end = select(crossed, level, end);
    }
    return end;
}

Expr step_with_root(const Term& term, std::span<const Expr> barriers, Expr z) {
    const Expr x = variable(term.variable);
    const Expr a = variance_of(term.amplitude);
    const Expr far =
        step_by_variance(a, curvature_of_variance(term.amplitude, term.variable), term.variable, z);
    const Expr undefined = apply(Op::less, a, 0);
    if (barriers.empty())
        return select(undefined, NAN, far);
    const StepNearBarrier step(term, barriers, z);
    return select(
        step.distance,
        select(undefined, NAN, stopped(x, select(step.is_near(), step.end, far), barriers)), x);
}

/// Where one process moves several variables, that which is nearest to a barrier takes Feller's
/// step. The others keep their proportions to it, so a noise that moves individuals from one class
/// to another conserves them.
void lead_near_barriers(std::span<const Term> terms, Expr z, std::span<Expr> ends) {
    Expr nearest = near_barrier;
    for (const Term& leader : terms) {
        const std::vector<Expr> barriers = barriers_of(leader.amplitude, leader.variable);
        if (barriers.empty())
            continue;
        const StepNearBarrier step(leader, barriers,
                                   select(apply(Op::less, leader.amplitude, 0), -z, z));
        const Expr leads = apply(Op::less, nearest, step.nearness);
        nearest = select(leads, step.nearness, nearest);
        const Expr change = (step.end - variable(leader.variable)) / leader.amplitude;
        for (std::size_t m = 0; m < terms.size(); ++m)
            ends[m] = select(leads,
                             &terms[m] == &leader
                                 ? step.end
                                 : variable(terms[m].variable) + terms[m].amplitude * change,
                             ends[m]);
    }
    for (std::size_t m = 0; m < terms.size(); ++m)
        ends[m] = stopped(variable(terms[m].variable), ends[m],
                          barriers_of(terms[m].amplitude, terms[m].variable));
}

Expr step_of(const Term& term, std::span<const Term> terms, Expr z, ItoOperators& ito) {
    const std::size_t i = term.variable;
    const Expr x = variable(i);
    const std::vector<Expr> barriers = barriers_of(term.amplitude, i);
    if (const std::optional<Expr> c = per_capita(term.amplitude, i); c && barriers.empty()) {
        const Expr factor = model::call("exp", ito.taylor(-0.5 * *c * *c, *c, terms, z));
        // The derivatives of c need not be finite at zero.
        return has_root(*c, i) ? select(x, x * factor, x) : x * factor;
    }
    if (terms.size() == 1 && (!barriers.empty() || has_root(term.amplitude, i)))
        return step_with_root(term, barriers, z);
    const Expr change = ito.taylor(0, term.amplitude, terms, z);
    const bool rooted = std::ranges::any_of(
        terms, [&](const Term& other) { return has_root(term.amplitude, other.variable); });
    return x + (rooted ? select(term.amplitude, change, 0) : change);
}

} // namespace

bool noises_commute(const NoisySystem& noisy) {
    std::vector<const model::WienerProcess*> movers(noisy.dimension());
    for (const model::WienerProcess& process : noisy.wiener)
        for (const Term& term : process.terms)
            if (std::exchange(movers[term.variable], &process) != nullptr)
                return false;
    for (const model::WienerProcess& process : noisy.wiener)
        for (const Term& term : process.terms)
            for (const Expr node : model::nodes_of({&term.amplitude, 1}))
                if (node.op() == Op::symbol && node.uses(Role::variable))
                    if (const auto* mover = movers[node.symbol().index];
                        mover != nullptr && mover != &process)
                        return false;
    return true;
}

std::vector<Expr> step_of_noise(const NoisySystem& noisy, bool backwards) {
    std::vector<Expr> state;
    for (std::size_t i = 0; i < noisy.dimension(); ++i)
        state.push_back(variable(i));
    ItoOperators ito(state.size());
    for (std::size_t turn = 0; turn < noisy.wiener.size(); ++turn) {
        const std::size_t k = backwards ? noisy.wiener.size() - 1 - turn : turn;
        const std::vector<Term>& terms = noisy.wiener[k].terms;
        std::vector<Expr> ends;
        for (const Term& term : terms)
            ends.push_back(step_of(term, terms, standard_increment(k), ito));
        if (terms.size() > 1)
            lead_near_barriers(terms, standard_increment(k), ends);
        for (std::size_t m = 0; m < terms.size(); ++m)
            ends[m] = at_state(select(is_alive(noisy, terms[m].variable, terms[m].amplitude),
                                      ends[m], variable(terms[m].variable)),
                               state, model::time_symbol());
        for (std::size_t m = 0; m < terms.size(); ++m)
            state[terms[m].variable] = ends[m];
    }
    return state;
}

} // namespace trophic::stochastic
