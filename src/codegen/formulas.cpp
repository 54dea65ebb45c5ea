#include "trophic/codegen/formulas.hpp"

#include "emitter.hpp"
#include "trophic/codegen/random.hpp"
#include "trophic/model/library.hpp"

#include <numbers>
#include <stdexcept>

namespace trophic::codegen {
namespace {

using model::Expr;
using model::Op;

Lanes emit_call(Expr node, Lanes argument) {
    if (is_call(node, "exp"))
        return exp(argument);
    return call_sleef(model::library()[node.function()].name, {&argument, 1});
}

} // namespace

Lanes emit_operation(Expr node, std::span<const Lanes> u) {
    switch (node.op()) {
    case Op::negate: return -u[0];
    case Op::abs: return abs(u[0]);
    case Op::sqrt: return sqrt(u[0]);
    case Op::floor: return floor(u[0]);
    case Op::locate:
    case Op::element:
    case Op::draw: return emit_lookup(node, u[0]);
    case Op::sample: return emit_variate(distribution_of(node), u[0], u[1], u[2]);
    case Op::call: return emit_call(node, u[0]);
    case Op::add: return u[0] + u[1];
    case Op::subtract: return u[0] - u[1];
    case Op::multiply: return u[0] * u[1];
    case Op::divide: return u[0] / u[1];
    case Op::power: return call_sleef("pow", u);
    case Op::atan2: return call_sleef("atan2", u);
    case Op::min: return min(u[0], u[1]);
    case Op::max: return max(u[0], u[1]);
    case Op::less: return select(u[0] < u[1], 1, 0);
    case Op::less_equal: return select(u[0] <= u[1], 1, 0);
    case Op::equal: return select(u[0] == u[1], 1, 0);
    case Op::select: return select(u[0] != Lanes(0), u[1], u[2]);
    case Op::constant: return *node.constant();
    default: throw std::logic_error("this operation is not compiled by itself");
    }
}

std::vector<Lanes> emit(std::span<const Expr> formulas,
                        const std::function<Lanes(model::Symbol)>& value_of) {
    std::vector<Lanes> results;
    emit_each(formulas, value_of, [&](std::size_t, Lanes value) { results.push_back(value); });
    return results;
}

// Inline, unlike the other functions: nearly every map of a population has one, and a call would
// spill all the vector registers. With x = n ln 2 + r (Cody and Waite), e^x = 2^(n-1) 2 e^r.
Lanes exp(Lanes x) {
    constexpr double ln2_high = 0x1.62e42feep-1;
    constexpr double ln2_low = 0x1.a39ef35793c76p-33;
    constexpr double whole = 0x1.8p52; // adding it rounds to a whole number
    constexpr std::size_t degree = 13;
    x = min(710, max(-708.4, x));
    const Lanes n = (x * std::numbers::log2e + whole) - whole;
    const Lanes r = (x - n * ln2_high) - n * ln2_low;

    std::array<double, degree + 1> taylor{2};
    for (std::size_t k = 1; k <= degree; ++k)
        taylor.at(k) = taylor.at(k - 1) / static_cast<double>(k);
    // Even and odd powers apart: two short chains in place of a long one.
    const Lanes square = r * r;
    Lanes even = taylor[degree - 1];
    Lanes odd = taylor[degree];
    for (std::size_t k = degree - 3; k >= 2; k -= 2) {
        even = even * square + taylor.at(k);
        odd = odd * square + taylor.at(k + 1);
    }
    return (2 + r * (2 + r * (even + r * odd))) * power_of_two(n - 1);
}

// With x = 2^n m, where m is near 1, log x = n log 2 + 2 artanh((m - 1) / (m + 1)).
Lanes log(Lanes x) {
    constexpr int terms = 10;
    const Lanes n = binary_exponent(x * std::numbers::sqrt2);
    const Lanes m = x * power_of_two(-n);
    const Lanes s = (m - 1) / (m + 1);
    const Lanes square = s * s;
    Lanes series = 2.0 / (2 * terms - 1);
    for (int k = terms - 1; k > 0; --k)
        series = series * square + 2.0 / (2 * k - 1);
    return n * std::numbers::ln2 + s * series;
}

} // namespace trophic::codegen
