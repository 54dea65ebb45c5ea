#include "kernel.hpp"

#include <cfloat>

namespace trophic::orbit {
namespace {

/// The sum of `weights[s]` times `term(s)`.
Lanes weighted(const Tableau::Weights& weights, const std::function<Lanes(std::size_t)>& term) {
    std::optional<Lanes> sum;
    for (std::size_t s = 0; s < weights.size(); ++s) {
        if (weights[s] == 0)
            continue;
        const Lanes product = weights[s] == 1 ? term(s) : weights[s] * term(s);
        sum = sum ? *sum + product : product;
    }
    return sum.value_or(0);
}

/// The same for variable `i` of `rates`, which holds `n` rows for each stage.
Lanes combine(const Tableau::Weights& weights, Memory rates, std::size_t n, Index i) {
    return weighted(weights, [&](std::size_t s) { return rates.load(s * n + i); });
}

} // namespace

Index Kernel::advance() {
    const Memory calls = codegen::scratch(1);
    const Index tries = codegen::repeat_until([&](Index done) {
        const Mask calling = conclude(
            mode_.sprint ? sprint() : (dynamics_.is_flow() ? try_flow_step() : try_map_step()));
        calls.store(0, select(calling, 1, 0));
        return any(calling) | (most_steps_ < done + 2);
    });
    batch_.store(slots_.tries, codegen::spread(tries));
    return bits(calls.load() != Lanes(0));
}

Kernel::Trial Kernel::try_map_step() {
    const Lanes time = get(slots_.time);
    const Memory next = codegen::scratch(trial_.frame);
    evaluate(batch_.skip_rows(slots_.state), time, next,
             mode_.tangents ? std::optional(jacobian_at(0)) : std::nullopt);
    each_variable([&](Index i) { next.store(trial_.integral + i, next.load(i)); });
    if (mode_.tangents)
        codegen::for_range(0, vectors_, [&](Index j) {
            apply_jacobian(jacobian_at(0), batch_.skip_rows(slots_.frame + j * n_),
                           workspace_.skip_rows(trial_.frame + j * n_));
        });
    return {1, time + 1, time < get(slots_.until), next};
}

Kernel::Trial Kernel::sprint() {
    const Lanes time = get(slots_.time);
    const Lanes step = get(slots_.step);
    const Memory next = codegen::scratch(trial_.frame);
    const Memory rates = codegen::scratch(method_.stages * n_);
    const Memory stage = codegen::scratch(n_);
    // The step goes into the weights, where it is multiplied once for all steps.
    const auto advance_into = [&](Memory target, const Tableau::Weights& weights) {
        each_variable([&](Index i) {
            Lanes sum = next.load(i);
            for (std::size_t s = 0; s < weights.size(); ++s)
                if (weights[s] != 0)
                    sum = sum + (weights[s] * step) * rates.load(s * n_ + i);
            target.store(i, sum);
        });
    };
    each_variable([&](Index i) { next.store(i, get(slots_.state + i)); });
    codegen::for_range(0, Mode::sprint_steps, [&](Index taken) {
        const Lanes now = time + codegen::spread(taken) * step;
        evaluate(next, now, rates);
        for (std::size_t s = 1; s < method_.stages; ++s) {
            advance_into(stage, method_.a[s]);
            evaluate(stage, now + method_.c[s] * step, rates.skip_rows(s * n_));
        }
        advance_into(next, method_.b());
    });
    const Lanes end = time + Mode::sprint_steps * step;
    evaluate(next, end, next.skip_rows(trial_.rate));
    return {end - time, end, time < get(slots_.until), next};
}

/// The square of a step's error in units of what is `allowed`, by Hairer's rule: the estimate of
/// order 5, shrunk by its ratio to that of order 3, behaves as one of order 8.
Lanes Kernel::error_of(Memory rates, Lanes step, const std::function<Lanes(Index)>& allowed) const {
    const auto norm_squared = [&](const Tableau::Weights& weights) {
        return sum_over_variables([&](Index i) {
            const Lanes error = combine(weights, rates, n_, i) * (step / allowed(i));
            return error * error;
        });
    };
    const Lanes fifth = norm_squared(method_.error5);
    return fifth * (fifth / (fifth + 0.01 * norm_squared(method_.error3) + DBL_MIN));
}

/// Takes each tangent vector through the stages' Jacobians, and gives the square of their error.
Lanes Kernel::carry_frame(Lanes step) {
    const Memory worst = codegen::scratch(1);
    worst.store(0, 0);
    const Lanes allowed = tangent_leniency * get(slots_.tolerance);
    codegen::for_range(0, vectors_, [&](Index j) {
        const Memory start = batch_.skip_rows(slots_.frame + j * n_);
        const Memory rates = codegen::scratch(method_.stages * n_);
        const Memory stage = codegen::scratch(n_);
        const auto advance_into = [&](Memory target, std::size_t s) {
            each_variable([&](Index i) {
                target.store(i, start.load(i) + step * combine(method_.a[s], rates, n_, i));
            });
        };
        apply_jacobian(jacobian_at(0), start, rates);
        for (std::size_t s = 1; s < method_.stages; ++s) {
            advance_into(stage, s);
            apply_jacobian(jacobian_at(s), stage, rates.skip_rows(s * n_));
        }
        advance_into(workspace_.skip_rows(trial_.frame + j * n_), method_.stages);
        // `max` passes over NaN: a derivative that does not exist spoils the exponents alone.
        if (method_.adaptive())
            when(j < controlled_, [&] {
                worst.store(
                    0, max(error_of(rates, step, [&](Index) { return allowed; }), worst.load()));
            });
    });
    return worst.load();
}

Kernel::Trial Kernel::try_flow_step() {
    const Lanes time = get(slots_.time);
    const Lanes until = get(slots_.until);
    const Lanes proposed = get(slots_.step);
    // Without the margin, rounding in the time would leave a sliver of a fixed step to take.
    const Mask lands = until - time <= proposed * (1 + 1e-6);
    const Lanes step = select(lands, until - time, proposed);
    const Lanes end = select(lands, until, time + step);

    const Memory start = batch_.skip_rows(slots_.state);
    const Memory rates = batch_.skip_rows(slots_.stage);
    const Memory next = codegen::scratch(trial_.frame);
    const Memory stage = codegen::scratch(n_);
    const auto jacobian = [&](std::size_t s) {
        return mode_.tangents ? std::optional(jacobian_at(s)) : std::nullopt;
    };
    if (mode_.tangents)
        evaluate(start, time, stage, jacobian(0));
    each_variable([&](Index i) {
        rates.store(i, get(slots_.rate + i));
        next.store(trial_.integral + i, method_.b()[0] * start.load(i));
    });
    for (std::size_t s = 1; s < method_.stages; ++s) {
        each_variable([&](Index i) {
            stage.store(i, start.load(i) + step * combine(method_.a[s], rates, n_, i));
            if (mode_.watch && method_.b()[s] != 0)
                next.store(trial_.integral + i,
                           next.load(trial_.integral + i) + method_.b()[s] * stage.load(i));
        });
        evaluate(stage, time + method_.c[s] * step, rates.skip_rows(s * n_), jacobian(s));
    }
    each_variable([&](Index i) {
        next.store(i, start.load(i) + step * combine(method_.b(), rates, n_, i));
        next.store(trial_.integral + i, step * next.load(trial_.integral + i));
    });
    evaluate(next, end, next.skip_rows(trial_.rate));
    if (mode_.tangents)
        next.store(trial_.trace, step * weighted(method_.b(), [&](std::size_t s) {
                                     return trace_of(jacobian_at(s));
                                 }));

    const Mask active = time < until;
    if (!method_.adaptive()) {
        if (mode_.tangents)
            carry_frame(step);
        return {step, end, active, next};
    }

    // No step can be held to less than the rounding of the time does, as at a jump in the forcing.
    const Lanes time_rounding = 8 * DBL_EPSILON * abs(time);
    Lanes error = error_of(rates, step, [&](Index i) {
        const Lanes size = max(abs(start.load(i)), abs(next.load(i))) + get(slots_.floor + i);
        const Lanes speed = abs(rates.load(i)) + abs(rates.load((method_.stages - 1) * n_ + i));
        return (get(slots_.tolerance) * size + DBL_MIN) + time_rounding * speed;
    });
    const Mask unsound = any_variable([&](Index i) {
        return (next.load(i) * get(slots_.sign + i) < Lanes(0)) |
               !(abs(next.load(trial_.rate + i)) <= DBL_MAX);
    });
    if (mode_.tangents)
        error = max(carry_frame(step), error);
    constexpr double hopeless = 1e9;
    error = select(unsound, hopeless, min(error, hopeless));

    constexpr double safety = 0.8;
    constexpr double most_growth = 4;
    const Mask accepted = error <= Lanes(1);
    const Lanes suited = step * min(safety * rough_inverse_root(error, 4), most_growth);
    batch_.store(slots_.step, min(select(accepted & lands, max(suited, proposed), suited),
                                  get(slots_.largest_step)));
    return {step, end, active & accepted, next};
}

void Kernel::interpolate() {
    const std::size_t last = method_.stages;
    const Lanes step = get(slots_.last_step);
    const Memory rates = codegen::scratch(method_.a.size() * n_);
    const Memory stage = codegen::scratch(n_);
    each_variable([&](Index i) {
        for (std::size_t s = 0; s < last; ++s)
            rates.store(s * n_ + i, get(slots_.stage + s * n_ + i));
        rates.store(last * n_ + i, get(slots_.rate + i));
    });
    for (std::size_t s = last + 1; s < method_.a.size(); ++s) {
        each_variable([&](Index i) {
            stage.store(i, get(slots_.previous + i) + step * combine(method_.a[s], rates, n_, i));
        });
        evaluate(stage, get(slots_.previous_time) + method_.c[s] * step, rates.skip_rows(s * n_));
    }
    each_variable([&](Index i) {
        const Memory terms = batch_.skip_rows(slots_.dense + 7 * i);
        const Lanes change = get(slots_.state + i) - get(slots_.previous + i);
        terms.store(0, change);
        terms.store(1, step * rates.load(i) - change);
        terms.store(2, 2 * change - step * (rates.load(i) + rates.load(last * n_ + i)));
        for (std::size_t k = 0; k < 4; ++k)
            terms.store(3 + k, k < method_.dense.size()
                                   ? step * combine(method_.dense[k], rates, n_, i)
                                   : Lanes(0));
    });
}

} // namespace trophic::orbit
