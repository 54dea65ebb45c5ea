#include "trophic/solve/line_search.hpp"

#include <cmath>
#include <numbers>

namespace trophic::solve {

double last_true(const std::function<bool(double)>& holds, double from, double to, int halvings) {
    for (int k = 0; k < halvings; ++k) {
        const double middle = (from + to) / 2;
        (holds(middle) ? from : to) = middle;
    }
    return from;
}

double peak_of(const std::function<double(double)>& f, double low, double high, int sections) {
    constexpr double share = 2 - std::numbers::phi;
    double best = std::lerp(low, high, share);
    double height = f(best);
    // `best` stays nearer to `low`, which may thus be the greater end.
    for (int k = 0; k < sections; ++k) {
        const double trial = std::lerp(best, high, share);
        if (const double value = f(trial); value > height) {
            low = best;
            best = trial;
            height = value;
        } else {
            high = low;
            low = trial;
        }
    }
    return best;
}

} // namespace trophic::solve
