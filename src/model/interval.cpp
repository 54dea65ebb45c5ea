#include "trophic/model/evaluator.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/lookup.hpp"
#include "trophic/model/noise.hpp"

#include <algorithm>
#include <numbers>

namespace trophic::model {
namespace {

constexpr Interval only_zero{0, 0};

Interval hull(std::initializer_list<double> values) {
    if (std::ranges::any_of(values, [](double x) { return std::isnan(x); }))
        return {};
    return {std::min(values), std::max(values)};
}

Interval product(Interval a, Interval b) {
    const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
    return hull(
        {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
}

Interval reciprocal(Interval a) {
    if (a.low >= 0)
        return {1 / std::abs(a.high), 1 / std::abs(a.low)};
    return a.high <= 0 ? Interval{-1 / std::abs(a.high), 1 / a.low} : Interval{};
}

Interval magnitude(Interval a) {
    return {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)};
}

Interval power(Interval base, Interval exponent) {
    if (base == only_zero && exponent.high > 0)
        return only_zero;
    if (base.low < 0)
        return {};
    return hull({std::pow(base.low, exponent.low), std::pow(base.low, exponent.high),
                 std::pow(base.high, exponent.low), std::pow(base.high, exponent.high)});
}

/// The image under the sine or the cosine, which is at its greatest at `crest`.
Interval wave(const LibraryFunction& function, Interval a, double crest) {
    constexpr double turn = 2 * std::numbers::pi;
    const auto holds = [&](double phase) {
        return !(phase + turn * std::ceil((a.low - phase) / turn) > a.high);
    };
    const Interval ends = hull({function.value(a.low), function.value(a.high)});
    return {holds(crest + turn / 2) ? -1 : ends.low, holds(crest) ? 1 : ends.high};
}

Interval image(const LibraryFunction& function, Interval a) {
    const std::string_view name = function.name;
    if (name == "sin" || name == "cos")
        return wave(function, a, name == "sin" ? std::numbers::pi / 2 : 0);
    if (name == "tan")
        return {};
    // The others are monotone, but for the hyperbolic cosine, which is even.
    a = name == "cosh" ? magnitude(a) : a;
    return hull({function.value(a.low), function.value(a.high)});
}

Interval truth_of(bool always, bool never) {
    return {always ? 1.0 : 0.0, never ? 0.0 : 1.0};
}

Interval support(Distribution distribution, Interval a, Interval b) {
    if (distribution == Distribution::normal)
        return b == only_zero ? a : Interval{};
    if (distribution == Distribution::uniform)
        return hull({a.low, a.high, b.low, b.high});
    const bool none = a == only_zero || (distribution == Distribution::binomial && b == only_zero);
    return none ? only_zero : Interval{0, HUGE_VAL};
}

/// `square` tells that the two operands are one formula.
Interval enclosure(Op op, std::array<Interval, 3> u, std::size_t function, bool square) {
    const auto [a, b, c] = u;
    switch (op) {
    case Op::negate: return {-a.high, -a.low};
    case Op::abs: return magnitude(a);
    case Op::sqrt: return hull({std::sqrt(std::max(a.low, 0.0)), std::sqrt(a.high)});
    case Op::floor: return {std::floor(a.low), std::floor(a.high)};
    case Op::locate: return {compute(op, {a.low}, function), compute(op, {a.high}, function)};
    case Op::element: {
        const auto [low, high] = std::ranges::minmax(lookup_table(function));
        return {low, high};
    }
    case Op::call: return image(library()[function], a);
    case Op::add: return hull({a.low + b.low, a.high + b.high});
    case Op::subtract: return hull({a.low - b.high, a.high - b.low});
    case Op::multiply: return square ? product(magnitude(a), magnitude(a)) : product(a, b);
    case Op::divide: return product(a, reciprocal(b));
    case Op::power: return power(a, b);
    case Op::min: return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::max: return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::less: return truth_of(a.high < b.low, a.low >= b.high);
    case Op::less_equal: return truth_of(a.high <= b.low, a.low > b.high);
    case Op::equal: return truth_of(false, a.high < b.low || a.low > b.high);
    case Op::select:
        if (a == only_zero || a.low > 0 || a.high < 0)
            return a == only_zero ? c : b;
        return hull({b.low, b.high, c.low, c.high});
    case Op::sample: return support(static_cast<Distribution>(function), b, c);
    default: return {};
    }
}

} // namespace

Interval Evaluator::enclose_inner_product(const Instruction& dot) const {
    const std::vector<std::size_t>& left = vectors_[dot.operands[0]];
    const std::vector<std::size_t>& right = vectors_[dot.operands[1]];
    Interval sum = only_zero;
    for (std::size_t k = 0; k < right.size(); ++k) {
        const Interval factor = left.empty() ? hull({rows_[dot.function][k]}) : bounds_[left[k]];
        sum = enclosure(Op::add, {sum, product(factor, bounds_[right[k]])}, 0, false);
    }
    return sum;
}

Interval Evaluator::enclose(std::span<const Interval> variables,
                            std::span<const Interval> parameters, Interval time) {
    for (std::size_t slot = bounds_.size(); slot < slots_.size(); ++slot)
        bounds_.push_back({slots_[slot], slots_[slot]});
    for (const auto& [symbol, slot] : loads_) {
        const auto given = symbol.role == Role::variable ? variables : parameters;
        const bool known = symbol.role == Role::variable || symbol.role == Role::parameter;
        bounds_[slot] = known && symbol.index < given.size()
                            ? given[symbol.index]
                            : (symbol.role == Role::time ? time : Interval{});
    }
    for (const Instruction& instruction : instructions_) {
        const auto& [op, function, from, result] = instruction;
        if (op == Op::dot) {
            bounds_[result] = enclose_inner_product(instruction);
            continue;
        }
        const std::size_t arity =
            op == Op::select || op == Op::sample ? 3 : (op <= Op::call || op == Op::draw ? 1 : 2);
        std::array<Interval, 3> u{only_zero, only_zero, only_zero};
        for (std::size_t i = 0; i < arity; ++i)
            u.at(i) = bounds_[from.at(i)];
        const bool exact = std::ranges::all_of(u, [](Interval a) { return a.low == a.high; });
        const double value = exact ? compute(op, {u[0].low, u[1].low, u[2].low}, function) : NAN;
        bounds_[result] = std::isfinite(value) ? Interval{value, value}
                                               : enclosure(op, u, function, from[0] == from[1]);
    }
    Interval all = bounds_[outputs_[0]];
    for (const std::size_t slot : outputs_)
        all = {std::min(all.low, bounds_[slot].low), std::max(all.high, bounds_[slot].high)};
    return all;
}

} // namespace trophic::model
