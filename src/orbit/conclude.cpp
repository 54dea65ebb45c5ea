#include "kernel.hpp"
#include "pace.hpp"

#include <cfloat>

namespace trophic::orbit {

void Kernel::update(Index slot, Mask where, Lanes value) const {
    batch_.store(slot, select(where, value, get(slot)));
}

/// The lanes in which a variable may have turned outside its known range.
Mask Kernel::turns(const Trial& trial) const {
    return any_variable([&](Index i) {
        const Lanes before = get(slots_.rate + i);
        const Lanes after = trial.rows.load(trial_.rate + i);
        const Lanes reach = turn_reach * trial.step * min(abs(before), abs(after));
        const Lanes first = get(slots_.state + i);
        const Lanes last = trial.rows.load(i);
        const Mask rose = before > Lanes(0);
        const Mask rises = after > Lanes(0);
        return (rose & !rises & (max(first, last) + reach > get(slots_.known_high + i))) |
               (rises & !rose & (min(first, last) - reach < get(slots_.known_low + i)));
    });
}

/// The lanes that are back near their anchors.
Mask Kernel::returns(const Trial& trial) const {
    const auto before = [&](Index i) { return get(slots_.state + i) - get(slots_.anchor + i); };
    const auto after = [&](Index i) { return trial.rows.load(i) - get(slots_.anchor + i); };
    const auto length_squared = [&](const std::function<Lanes(Index)>& vector) {
        return sum_over_variables([&](Index i) {
            const Lanes component = get(slots_.weight + i) * vector(i);
            return component * component;
        });
    };
    const Lanes radius_squared = get(slots_.radius_squared);
    if (!dynamics_.is_flow())
        return length_squared(after) <= radius_squared;

    const auto side = [&](const std::function<Lanes(Index)>& offset) {
        return sum_over_variables([&](Index i) { return get(slots_.normal + i) * offset(i); });
    };
    const Lanes side_before = side(before);
    const Lanes side_after = side(after);
    // The orbit bows away from its chord by well under half the chord's length.
    const Lanes share = side_before / (side_before - side_after);
    const auto chord = [&](Index i) { return after(i) - before(i); };
    const Lanes miss = length_squared([&](Index i) { return before(i) + share * chord(i); });
    return (side_before < Lanes(0)) & (side_after >= Lanes(0)) &
           (miss <= 2 * radius_squared + 0.2 * length_squared(chord));
}

/// Makes the trial's vectors orthonormal by Gram-Schmidt, and multiplies its triangle into the
/// stretch. Gives the lanes whose stretch must be handed over.
Mask Kernel::renew_frame(Mask accepted) const {
    const auto vector = [&](Index j) { return workspace_.skip_rows(trial_.frame + j * n_); };
    const auto stretch = [&](Index i, Index j) { return slots_.stretch + j * slots_.tangents + i; };
    const Memory extreme = codegen::scratch(1);
    extreme.store(0, 1);
    // Row by row: row i of the new stretch needs only the old rows from i on.
    codegen::for_range(0, vectors_, [&](Index i) {
        const Memory unit = vector(i);
        const Lanes length =
            sqrt(sum_over_variables([&](Index k) { return unit.load(k) * unit.load(k); }));
        const Lanes inverse = 1 / max(length, DBL_MIN);
        each_variable([&](Index k) {
            unit.store(k, unit.load(k) * inverse);
            update(slots_.frame + i * n_ + k, accepted, unit.load(k));
        });
        const Lanes factor = select(accepted, length, 1);
        codegen::for_range(i, mode_.triangle ? vectors_ : i + 1, [&](Index column) {
            batch_.store(stretch(i, column), factor * get(stretch(i, column)));
        });
        codegen::for_range(i + 1, vectors_, [&](Index j) {
            const Memory other = vector(j);
            const Lanes overlap =
                sum_over_variables([&](Index k) { return unit.load(k) * other.load(k); });
            each_variable([&](Index k) { other.store(k, other.load(k) - overlap * unit.load(k)); });
            if (mode_.triangle)
                codegen::for_range(j, vectors_, [&](Index column) {
                    update(stretch(i, column), accepted,
                           get(stretch(i, column)) + overlap * get(stretch(j, column)));
                });
        });
        const Lanes diagonal = get(stretch(i, i));
        const Mask beyond =
            (diagonal > Orbit::stretch_bound) | (diagonal < 1 / Orbit::stretch_bound);
        extreme.store(0, select(beyond, 0, extreme.load()));
    });
    return extreme.load() == Lanes(0);
}

/// Keeps the trial in the lanes that accept it, and gives those that need their pilots.
Mask Kernel::conclude(const Trial& trial) {
    const Mask accepted = trial.accepted;
    const Lanes time = get(slots_.time);
    const Mask active = time < get(slots_.until);
    const bool flow = dynamics_.is_flow();

    const Mask turned = flow && mode_.watch ? accepted & turns(trial) : codegen::no_lanes();
    const Mask returned = accepted & returns(trial);
    batch_.store(slots_.turned, select(turned, 1, 0));
    batch_.store(slots_.returned, select(returned, 1, 0));
    batch_.store(slots_.previous_time, time);
    batch_.store(slots_.last_step, trial.step);

    const Mask out_of_range = any_variable([&](Index i) {
        const Lanes before = get(slots_.state + i);
        const Lanes x = select(accepted, trial.rows.load(i), before);
        batch_.store(slots_.previous + i, before);
        batch_.store(slots_.state + i, x);
        batch_.store(slots_.low + i, min(x, get(slots_.low + i)));
        batch_.store(slots_.high + i, max(x, get(slots_.high + i)));
        if (flow)
            update(slots_.rate + i, accepted, trial.rows.load(trial_.rate + i));
        if (mode_.watch)
            update(slots_.integral + i, accepted,
                   get(slots_.integral + i) + trial.rows.load(trial_.integral + i));
        const Lanes alive = abs(x * get(slots_.sign + i));
        return (!(abs(x) <= get(slots_.ceiling + i))) |
               ((alive > Lanes(0)) & (alive < Orbit::lift_below));
    });
    const Lanes steps =
        get(slots_.steps) + select(accepted, mode_.sprint ? Mode::sprint_steps : 1, 0);
    batch_.store(slots_.steps, steps);
    update(slots_.time, accepted, trial.time);

    Mask calling = turned | returned | out_of_range | (trial.time >= get(slots_.until)) |
                   (steps >= min(get(slots_.wake_at), get(slots_.review_at)));
    if (mode_.tangents)
        calling = calling | renew_frame(accepted);
    if (mode_.tangents && flow)
        update(slots_.trace, accepted, get(slots_.trace) + trial.rows.load(trial_.trace));
    if (!flow)
        return calling & accepted;
    return (calling & accepted) | (active & (get(slots_.step) < collapsed_step(abs(time))));
}

Index Kernel::conclude_stiff_step() {
    const Lanes time = get(slots_.time);
    const Lanes step = get(slots_.last_step);
    const Lanes until = get(slots_.until);
    const Lanes end = select(step == until - time, until, time + step);
    return bits(conclude({step, end, !codegen::no_lanes(), workspace_}));
}

} // namespace trophic::orbit
