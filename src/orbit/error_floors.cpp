#include "trophic/orbit/orbit.hpp"

#include <algorithm>
#include <cfloat>

namespace trophic::orbit {
namespace {

/// A variable that may pass through zero has an absolute error below this share of its own usual
/// size, and this share of the largest variable's.
constexpr double own_floor = 1e-6;
constexpr double common_floor = 1e-12;
/// Only a variable below this share of the largest is tested for being lost in rounding.
constexpr double suspect_below = 1e-4;
/// A step's error estimate shows about this many times the rounding error of one rate, over the
/// fastest time scale.
constexpr double rounding_gain = 16;

} // namespace

void Orbit::set_scale(std::span<const double> scale) {
    double largest = 0;
    for (const double size : scale)
        largest = std::max(largest, std::abs(size));
    for (std::size_t i = 0; i < slots.n; ++i) {
        double& floor = (*this)[slots.floor + i];
        const double usual =
            own_floor * std::abs(scale[i]) + common_floor * (largest > 0 ? largest : 1);
        if (!is_relative(i))
            floor = size_of(i) < floor ? std::max(floor, usual) : usual;
        // One that has yet to rise from zero has no relative error. The kernel clears its floor
        // when it has, which one that is supplied directly does in its first step.
        else if (size_of(i) == 0 && floor == 0 && !dynamics_.system().population[i])
            floor = common_floor * std::min(largest > 0 ? largest : 1, (*this)[slots.rate + i] > 0
                                                                           ? (*this)[slots.rate + i]
                                                                           : HUGE_VAL);
    }
}

void Orbit::allow_for_zeros() {
    for (std::size_t i = 0; i < slots.n; ++i)
        if (size_of(i) == 0 && (*this)[slots.floor + i] == 0 && !dynamics_.system().population[i])
            return set_scale(values());
}

void Orbit::allow_for_rounding() {
    if (dynamics_.has_only_populations())
        return;
    solve::Vector x = state();
    for (std::size_t i = 0; i < slots.n; ++i)
        x[i] = scale_exponent(i) > 0 ? 0 : x[i];
    const double largest = std::abs(std::ranges::max(x, {}, [](double a) { return std::abs(a); }));
    const auto is_suspect = [&](std::size_t i) {
        return !dynamics_.system().population[i] && scale_exponent(i) == 0 &&
               (size_of(i) <= suspect_below * largest || largest < suspect_below);
    };
    model::VariableSet suspects;
    for (std::size_t i = 0; i < slots.n; ++i)
        if (is_suspect(i))
            suspects.push_back(i);
    if (suspects.empty())
        return;
    const solve::Vector constants = invariants();
    const std::span<const double> bounds = dynamics_.rounding_bounds({x, constants, time()});
    const auto noise = [&](std::size_t i) {
        return rounding_gain * DBL_EPSILON * bounds[i] / (*this)[slots.tolerance];
    };
    std::erase_if(suspects,
                  [&](std::size_t i) { return !(std::abs((*this)[slots.rate + i]) < noise(i)); });
    if (suspects.empty())
        return;
    const double fastest = dynamics_.fastest_rate(x, constants, time());
    for (const std::size_t i : suspects)
        if (const double level = noise(i) / fastest; size_of(i) < level && std::isfinite(level))
            (*this)[slots.floor + i] = std::max((*this)[slots.floor + i], level);
}

} // namespace trophic::orbit
