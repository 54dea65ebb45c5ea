#pragma once

#include <functional>

namespace trophic::solve {

/// The last point from `from` towards `to` at which `holds` is true, by bisection. It is taken to
/// be true at `from` and false at `to`.
double last_true(const std::function<bool(double)>& holds, double from, double to,
                 int halvings = 52);

/// Where `f` is greatest between `low` and `high`, by golden sections, if it has one peak there.
double peak_of(const std::function<double(double)>& f, double low, double high, int sections = 40);

} // namespace trophic::solve
