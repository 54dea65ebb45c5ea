#pragma once

#include "trophic/codegen/formulas.hpp"

namespace trophic::codegen {

/// In each lane, the number `mantissa` * 2^`exponent`: the precision of a double, with a range that
/// no population leaves. An operation costs about ten of a double's.
struct Extended {
    /// `value` * 2^`power`, for a whole `power`.
    Extended(Lanes value, Lanes power = 0); // NOLINT(google-explicit-constructor): lanes mix in

    /// This times 2^`power`, as a double, which may be 0 or infinite.
    [[nodiscard]] Lanes plain(Lanes power = 0) const;

    Lanes mantissa; ///< of a magnitude from 1 to 2, unless it is 0 or not finite
    Lanes exponent; ///< below all others for 0, and above them for what is not finite
};

Extended operator-(Extended a);
Extended operator+(Extended a, Extended b);
Extended operator-(Extended a, Extended b);
Extended operator*(Extended a, Extended b);
Extended operator/(Extended a, Extended b);
Extended abs(Extended a);
Extended sqrt(Extended a);
Extended select(Mask condition, Extended chosen, Extended otherwise);

/// The code of one operation of a formula; see `emit_each`.
Extended emit_operation(model::Expr node, std::span<const Extended> u);

/// Rows of extended numbers, in two arrays.
struct ExtendedMemory {
    explicit ExtendedMemory(std::size_t rows)
        : mantissas(scratch(rows)), exponents(scratch(rows)) {}
    ExtendedMemory(Memory values, Memory powers) : mantissas(values), exponents(powers) {}

    /// The rows from this one on.
    [[nodiscard]] ExtendedMemory from(Index row) const {
        return {mantissas.skip_rows(row), exponents.skip_rows(row)};
    }
    [[nodiscard]] Extended load(Index row) const {
        return {mantissas.load(row), exponents.load(row)};
    }
    /// Leaves the old value in the lanes that are not chosen.
    void store(Index row, Extended value, Mask chosen = !no_lanes()) const;

    Memory mantissas;
    Memory exponents;
};

} // namespace trophic::codegen
