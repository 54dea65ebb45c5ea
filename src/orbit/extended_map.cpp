#include "lifted.hpp"
#include "step_kernel.hpp"

#include <cfloat>

namespace trophic::orbit {

using codegen::Extended;
using codegen::ExtendedMemory;
using codegen::for_range;

StepKernel::Trial StepKernel::try_extended_map_step() {
    // A variable below 2 to this power is kept at that size, lifted.
    constexpr double deepest = -400;
    const Lanes time = get(slots_.time);
    const Mask active = time < get(slots_.until);
    const auto entries = dynamics_.jacobian();
    const bool loops = dynamics_.linearisation() != nullptr;
    const auto formulas = vectors_ > 0 ? dynamics_.formulas() : dynamics_.formulas().first(n_);
    const LiftedArguments at{batch_.skip_rows(slots_.state),
                             batch_.skip_rows(slots_.scale_exponent),
                             batch_.skip_rows(slots_.invariants), batch_.skip_rows(slots_.time)};
    const ExtendedMemory results =
        loops ? emit_extended_loops(formulas, at) : ExtendedMemory(formulas.size());
    if (!loops)
        emit_extended(formulas, at,
                      [&](std::size_t k, Extended value) { results.store(k, value); });

    const Memory next = codegen::scratch(trial_.tangent_basis);
    each_variable([&](Index i) {
        const Extended x = results.load(i);
        const Lanes scale = select(x.mantissa == Lanes(0), 0, max(deepest - x.exponent, 0));
        const Lanes value = x.plain();
        next.store(i, x.plain(scale));
        next.store(trial_.integral + i, select(abs(value) < Lanes(DBL_MIN),
                                               select(x.mantissa > Lanes(0), DBL_MIN, 0), value));
        update(slots_.scale_exponent + i, active, scale);
    });

    if (vectors_ > 0) {
        const ExtendedMemory basis(batch_.skip_rows(slots_.tangent_basis),
                                   batch_.skip_rows(slots_.tangent_exponent));
        const ExtendedMemory images(vectors_ * n_);
        each_vector(0, vectors_, [&](Index j) {
            if (loops) {
                const ExtendedMemory image = apply_extended(results.from(n_), basis.from(j * n_));
                return each_variable([&](Index i) { images.store(j * n_ + i, image.load(i)); });
            }
            for (std::size_t row = 0, e = 0; row < n_; ++row) {
                std::optional<Extended> sum;
                for (; e < entries.size() && entries[e].row == row; ++e) {
                    const Extended term =
                        results.load(n_ + e) * basis.load(j * n_ + entries[e].column);
                    sum = sum ? *sum + term : term;
                }
                images.store(j * n_ + row, sum.value_or(Lanes(0)));
            }
        });
        triangularise(images, active);
        multiply_r_factor(images, active);
    }
    return {1, time + 1, active, next};
}

/// Factors the `images` of the tangent vectors as Q R by Givens's rotations, leaves R in their
/// place and makes Q the new basis. Unlike Gram-Schmidt, a rotation keeps the digits of a row that
/// is hundreds of decades below the others.
void StepKernel::triangularise(const ExtendedMemory& images, Mask accepted) const {
    const std::size_t size = vectors_ * n_;
    const ExtendedMemory cosines(size);
    const ExtendedMemory sines(size);
    const ExtendedMemory basis(size);
    const auto rotate = [&](const ExtendedMemory& a, Index j, Index i, Extended c, Extended s) {
        for_range(j, vectors_, [&](Index column) {
            const Extended upper = a.load(column * n_ + j);
            const Extended lower = a.load(column * n_ + i);
            a.store(column * n_ + j, c * upper + s * lower);
            a.store(column * n_ + i, c * lower - s * upper);
        });
    };
    for_range(0, vectors_, [&](Index j) {
        for_range(j + 1, n_, [&](Index i) {
            const Extended a = images.load(j * n_ + j);
            const Extended b = images.load(j * n_ + i);
            const Extended length = sqrt(a * a + b * b);
            const Mask none = length.mantissa == Lanes(0);
            cosines.store(j * n_ + i, select(none, Lanes(1), a / length));
            sines.store(j * n_ + i, select(none, Lanes(0), b / length));
            rotate(images, j, i, cosines.load(j * n_ + i), sines.load(j * n_ + i));
        });
        // Only the last row of a square has had no rotation to make its diagonal positive.
        const Extended diagonal = images.load(j * n_ + j);
        images.store(j * n_ + j, abs(diagonal));
        for_range(0, n_, [&](Index i) { basis.store(j * n_ + i, Lanes(0)); });
        basis.store(j * n_ + j, select(diagonal.mantissa < Lanes(0), -1, 1));
    });
    for_range(0, vectors_, [&](Index back) {
        const Index j = vectors_ - 1 - back;
        for_range(j + 1, n_, [&](Index up) {
            const Index i = n_ + j - up;
            rotate(basis, j, i, cosines.load(j * n_ + i), -sines.load(j * n_ + i));
        });
    });
    const ExtendedMemory kept(batch_.skip_rows(slots_.tangent_basis),
                              batch_.skip_rows(slots_.tangent_exponent));
    for_range(0, size, [&](Index k) { kept.store(k, basis.load(k), accepted); });
}

void StepKernel::multiply_r_factor(const ExtendedMemory& triangle, Mask accepted) const {
    const ExtendedMemory product(batch_.skip_rows(slots_.r_factor),
                                 batch_.skip_rows(slots_.r_exponent));
    const ExtendedMemory sum(1);
    // Row i of the new R factor needs only the old rows from i on.
    for_range(0, vectors_, [&](Index i) {
        for_range(i, mode_.triangle ? Index(vectors_) : i + 1, [&](Index j) {
            const Index column = j * slots_.tangents;
            sum.store(0, triangle.load(i * n_ + i) * product.load(column + i));
            for_range(i + 1, j + 1, [&](Index k) {
                sum.store(0, sum.load(0) + triangle.load(k * n_ + i) * product.load(column + k));
            });
            product.store(column + i, sum.load(0), accepted);
        });
    });
}

} // namespace trophic::orbit
