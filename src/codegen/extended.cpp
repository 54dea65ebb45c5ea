#include "trophic/codegen/extended.hpp"

#include "emitter.hpp"
#include "trophic/model/library.hpp"

#include <cfloat>
#include <cmath>
#include <numbers>

namespace trophic::codegen {
namespace {

/// The exponent of zero, negated. A population's own stays below 2^53.
constexpr double outermost = 1e18;
/// Between 2 to the minus this and 2 to this, a number is handled as a double.
constexpr double ordinary = 900;

Lanes clamped(Lanes a, double reach) {
    return min(reach, max(-reach, a));
}

Mask is_ordinary(Extended a) {
    return abs(a.exponent) < Lanes(ordinary);
}

Extended extended_exp(Lanes x) {
    constexpr double ln2_high = 0x1.62e42feep-1;
    constexpr double ln2_low = 0x1.a39ef35793c76p-33;
    const Mask vanishes = x == Lanes(-HUGE_VAL);
    x = clamped(x, 1e15);
    const Lanes n = floor(x * std::numbers::log2e + 0.5);
    return {select(vanishes, 0, exp((x - n * ln2_high) - n * ln2_low)), n};
}

/// Splits `a` so that a logarithm keeps its digits near 1: log a = log first + second log 2.
std::pair<Lanes, Lanes> for_logarithm(Extended a) {
    return {select(is_ordinary(a), a.plain(), a.mantissa), select(is_ordinary(a), 0, a.exponent)};
}

Lanes extended_log(Extended a) {
    const auto [factor, power] = for_logarithm(a);
    return call_sleef("log", {&factor, 1}) + power * std::numbers::ln2;
}

Extended extended_power(Extended base, Lanes exponent) {
    const Extended direct = call_sleef("pow", std::array{base.plain(), exponent});
    const Lanes sign =
        call_sleef("pow", std::array{select(base.mantissa < Lanes(0), -1, 1), exponent});
    return select((is_ordinary(base) & is_ordinary(direct)) | (base.mantissa == Lanes(0)), direct,
                  sign * extended_exp(exponent * extended_log(abs(base))));
}

Extended extended_call(model::Expr node, Extended a) {
    const model::LibraryFunction& function = model::library()[node.function()];
    const std::string_view name = function.name;
    const Lanes x = a.plain();
    if (name == "exp")
        return extended_exp(x);
    if (name == "log" || name == "log2" || name == "log10")
        return extended_log(a) * function.value(std::numbers::e);
    if (name == "cbrt") {
        const Lanes third = floor(clamped(a.exponent, 1e15) / 3);
        return {emit_operation(node, std::array{a.plain(-3 * third)}), third};
    }
    Extended value = emit_operation(node, std::span(&x, 1));
    if (name == "expm1")
        value = select(x > Lanes(700), extended_exp(x), value);
    if (name == "log1p")
        value = select(a.exponent > Lanes(ordinary), extended_log(a), value);
    // Near a zero at 0, the function is its tangent.
    if (function.value(0) == 0)
        value = select(a.exponent < Lanes(-ordinary), a * Lanes(*function.slope(0, 0).constant()),
                       value);
    return value;
}

} // namespace

Extended::Extended(Lanes value, Lanes power) {
    const Lanes own = min(binary_exponent(value), 1022);
    mantissa = rounded(value * power_of_two(-own));
    exponent = select(value == Lanes(0), -outermost,
                      select(abs(value) <= Lanes(DBL_MAX), own + power, outermost));
}

Lanes Extended::plain(Lanes power) const {
    // In two halves, since a single power of two stops short of the ends of the range.
    const Lanes total = clamped(exponent + power, 1100);
    const Lanes half = floor(0.5 * total);
    return rounded(mantissa * power_of_two(half) * power_of_two(total - half));
}

Extended operator-(Extended a) {
    a.mantissa = -a.mantissa;
    return a;
}

Extended operator+(Extended a, Extended b) {
    const Lanes larger = max(a.exponent, b.exponent);
    const auto aligned = [&](Extended x) {
        return x.mantissa * power_of_two(max(x.exponent - larger, -1023));
    };
    return {aligned(a) + aligned(b), larger};
}

Extended operator-(Extended a, Extended b) {
    return a + -b;
}
Extended operator*(Extended a, Extended b) {
    return {a.mantissa * b.mantissa, a.exponent + b.exponent};
}
Extended operator/(Extended a, Extended b) {
    return {a.mantissa / b.mantissa, a.exponent - b.exponent};
}

Extended abs(Extended a) {
    a.mantissa = abs(a.mantissa);
    return a;
}

Extended sqrt(Extended a) {
    const Lanes half = floor(0.5 * a.exponent);
    return {sqrt(a.mantissa * (1 + (a.exponent - 2 * half))), half};
}

Extended select(Mask condition, Extended chosen, Extended otherwise) {
    chosen.mantissa = select(condition, chosen.mantissa, otherwise.mantissa);
    chosen.exponent = select(condition, chosen.exponent, otherwise.exponent);
    return chosen;
}

Extended emit_operation(model::Expr node, std::span<const Extended> u) {
    using model::Op;
    const auto difference = [&] { return (u[0] - u[1]).mantissa; };
    switch (node.op()) {
    case Op::negate: return -u[0];
    case Op::abs: return abs(u[0]);
    case Op::sqrt: return sqrt(u[0]);
    case Op::floor:
    case Op::locate:
    case Op::draw:
    case Op::element: return emit_operation(node, std::array{u[0].plain()});
    case Op::call: return extended_call(node, u[0]);
    case Op::add: return u[0] + u[1];
    case Op::subtract: return u[0] - u[1];
    case Op::multiply: return u[0] * u[1];
    case Op::divide: return u[0] / u[1];
    case Op::power: return extended_power(u[0], u[1].plain());
    case Op::atan2: {
        const Lanes larger = max(u[0].exponent, u[1].exponent);
        return emit_operation(node, std::array{u[0].plain(-larger), u[1].plain(-larger)});
    }
    case Op::min: return select(difference() < Lanes(0), u[0], u[1]);
    case Op::max: return select(difference() > Lanes(0), u[0], u[1]);
    case Op::less:
    case Op::less_equal:
    case Op::equal: return emit_operation(node, std::array{difference(), Lanes(0)});
    case Op::select: return select(u[0].mantissa != Lanes(0), u[1], u[2]);
    default: return emit_operation(node, std::span<const Lanes>());
    }
}

void ExtendedMemory::store(Index row, Extended value, Mask chosen) const {
    mantissas.store(row, select(chosen, value.mantissa, mantissas.load(row)));
    exponents.store(row, select(chosen, value.exponent, exponents.load(row)));
}

} // namespace trophic::codegen
