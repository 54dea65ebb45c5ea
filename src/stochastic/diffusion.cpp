#include "diffusion.hpp"

#include "amplitude.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/stochastic/scheme.hpp"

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
Expr step_by_variance(Expr a, std::size_t i, Expr z) {
    const Expr h = step_size();
    const Expr slope = model::derivatives({&a, 1}, {Role::variable, i})[0];
    const Expr bend = model::derivatives({&slope, 1}, {Role::variable, i})[0];
    const Expr linear = h * (a + h * (0.25 * a * bend - 0.125 * slope * slope));
    const Expr spread = select(apply(Op::less, 0, linear), apply(Op::sqrt, linear), 0);
    return variable(i) + (spread * z + 0.25 * h * slope * (z * z - 1));
}

Expr step_with_root(const Term& term, std::span<const Expr> barriers, Expr z) {
    const Expr x = variable(term.variable);
    const Expr a = variance_of(term.amplitude);
    Expr end = step_by_variance(a, term.variable, z);
    const Expr undefined = apply(Op::less, a, 0);
    if (barriers.empty())
        return select(undefined, NAN, end);

    const auto distance_to = [&](Expr level) { return apply(Op::abs, x - level); };
    Expr nearest = barriers[0];
    for (const Expr level : barriers.subspan(1))
        nearest = select(apply(Op::less, distance_to(level), distance_to(nearest)), level, nearest);
    const Expr distance = distance_to(nearest);
    const Expr side = select(apply(Op::less, x, nearest), -1, 1);
    const Expr slope = a / distance * step_size();
    const Expr near = apply(Op::less, near_barrier * distance, slope);
    const Expr left =
        sample(model::Distribution::feller, side * z, select(near, distance, 0), slope);
    end = select(near, nearest + side * left, end);
    for (const Expr level : barriers) {
        const Expr crossed = select(apply(Op::less, x, level), apply(Op::less, level, end),
                                    apply(Op::less, end, level));
        end = select(crossed, level, end);
    }
    return select(distance, select(undefined, NAN, end), x);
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
    return x + (has_root(term.amplitude, i) ? select(term.amplitude, change, 0) : change);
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
            ends.push_back(at_state(select(is_alive(noisy, term.variable, term.amplitude),
                                           step_of(term, terms, standard_increment(k), ito),
                                           variable(term.variable)),
                                    state, model::time_symbol()));
        for (std::size_t m = 0; m < terms.size(); ++m)
            state[terms[m].variable] = ends[m];
    }
    return state;
}

} // namespace trophic::stochastic
