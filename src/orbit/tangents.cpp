#include "kernel.hpp"

#include <cfloat>

namespace trophic::orbit {

void Kernel::each_vector(Index first, Index last, const std::function<void(Index)>& body) const {
    if (abreast_)
        codegen::write_out(first, last, body);
    else
        codegen::for_range(first, last, body);
}

Memory Kernel::rates_of_vector(Index j) const {
    return vector_rates_.skip_rows(j * (abreast_ ? method_.stages * n_ : 0));
}

/// Works out the rate of tangent vector `j` at a stage, whose Jacobian is ready.
void Kernel::carry_to_stage(Index j, std::size_t stage, Lanes step) {
    const Memory rates = rates_of_vector(j);
    const Memory vector = codegen::scratch(n_);
    take_stage(vector, batch_.skip_rows(slots_.frame + j * n_), rates, stage, step);
    apply_jacobian(jacobian_at(stage), vector, rates.skip_rows(stage * n_));
}

/// Takes the tangent vectors to the end of the step, and gives the square of their error.
Lanes Kernel::carry_frame(Lanes step) {
    const Memory worst = codegen::scratch(1);
    worst.store(0, 0);
    const Lanes allowed = tangent_leniency * get(slots_.tolerance);
    each_vector(0, vectors_, [&](Index j) {
        for (std::size_t stage = 0; stage < method_.stages && !abreast_; ++stage)
            carry_to_stage(j, stage, step);
        const Memory rates = rates_of_vector(j);
        take_stage(frame_.skip_rows(j * n_), batch_.skip_rows(slots_.frame + j * n_), rates,
                   method_.stages, step);
        // `max` passes over NaN: a derivative that does not exist spoils the exponents alone.
        if (method_.adaptive())
            when(j < controlled_vectors(mode_, n_), [&] {
                worst.store(
                    0, max(error_of(rates, step, [&](Index) { return allowed; }), worst.load()));
            });
    });
    return worst.load();
}

/// Makes the trial's vectors orthonormal by Gram-Schmidt, and multiplies its triangle into the
/// stretch. Gives the lanes whose stretch must be handed over.
Mask Kernel::renew_frame(Mask accepted) const {
    const auto vector = [&](Index j) { return frame_.skip_rows(j * n_); };
    const auto stretch = [&](Index i, Index j) { return slots_.stretch + j * slots_.tangents + i; };
    const Memory extreme = codegen::scratch(1);
    extreme.store(0, 1);
    // Row by row: row i of the new stretch needs only the old rows from i on.
    each_vector(0, vectors_, [&](Index i) {
        const Memory unit = vector(i);
        const Lanes length =
            sqrt(sum_over_variables([&](Index k) { return unit.load(k) * unit.load(k); }));
        const Lanes inverse = 1 / max(length, DBL_MIN);
        each_variable([&](Index k) {
            unit.store(k, unit.load(k) * inverse);
            update(slots_.frame + i * n_ + k, accepted, unit.load(k));
        });
        const Lanes factor = select(accepted, length, 1);
        each_vector(i, mode_.triangle ? Index(vectors_) : i + 1, [&](Index column) {
            batch_.store(stretch(i, column), factor * get(stretch(i, column)));
        });
        each_vector(i + 1, vectors_, [&](Index j) {
            const Memory other = vector(j);
            const Lanes overlap =
                sum_over_variables([&](Index k) { return unit.load(k) * other.load(k); });
            each_variable([&](Index k) { other.store(k, other.load(k) - overlap * unit.load(k)); });
            if (mode_.triangle)
                each_vector(j, vectors_, [&](Index column) {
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

} // namespace trophic::orbit
