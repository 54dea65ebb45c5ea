#include "tilt.hpp"

#include <cmath>

namespace trophic::lattice {
namespace {

/// No weight is beyond e to this power along an axis, so that nothing of account can underflow.
constexpr double widest_exponent = 200;
constexpr std::int64_t blocks_along_side = 40;

struct Peak {
    double y;
    double x;
    double logarithm;
};

/// The greatest value of each block.
std::vector<Peak> peaks_of(const Rectangle& values) {
    const Offset block{cluster::divide_up(values.size.dy, blocks_along_side),
                       cluster::divide_up(values.size.dx, blocks_along_side)};
    const auto [top, left] = values.corner();
    std::vector<Peak> peaks;
    for (std::int64_t i = 0; i < values.size.dy; i += block.dy) {
        for (std::int64_t j = 0; j < values.size.dx; j += block.dx) {
            Peak peak{0, 0, 0};
            for (std::int64_t row = i; row < std::min(i + block.dy, values.size.dy); ++row) {
                const double* first = values.row(row).data();
                const double* best =
                    std::max_element(first + j, first + std::min(j + block.dx, values.size.dx));
                if (*best > peak.logarithm)
                    peak = {top + static_cast<double>(row),
                            left + static_cast<double>(best - first), *best};
            }
            if (peak.logarithm > 0)
                peaks.push_back({peak.y, peak.x, std::log(peak.logarithm)});
        }
    }
    return peaks;
}

/// A function of the tilt, with its gradient and its Hessian (yy, yx, xx).
struct Objective {
    double value = 0;
    std::array<double, 2> slope{};
    std::array<double, 3> bend{};

    /// Adds the logarithm of the norm of the tilted peaks.
    void add(std::span<const Peak> peaks, Tilt tilt) {
        const auto height = [&](const Peak& p) {
            return p.logarithm + tilt[0] * p.y + tilt[1] * p.x;
        };
        double top = -HUGE_VAL;
        for (const Peak& peak : peaks)
            top = std::max(top, height(peak));
        std::array<double, 6> sums{};
        for (const Peak& p : peaks) {
            constexpr double negligible = -15;
            if (height(p) - top < negligible)
                continue;
            const double weight = std::exp(2 * (height(p) - top));
            for (std::size_t k = 0;
                 const double term : {1.0, p.y, p.x, p.y * p.y, p.y * p.x, p.x * p.x})
                sums.at(k++) += weight * term;
        }
        const double y = sums[1] / sums[0];
        const double x = sums[2] / sums[0];
        value += top + 0.5 * std::log(sums[0]);
        slope = {slope[0] + y, slope[1] + x};
        bend = {bend[0] + 2 * (sums[3] / sums[0] - y * y),
                bend[1] + 2 * (sums[4] / sums[0] - y * x),
                bend[2] + 2 * (sums[5] / sums[0] - x * x)};
    }
};

} // namespace

Tilt best_tilt(const Rectangle& sources, const Rectangle& kernel, std::array<double, 2> target) {
    constexpr int most_trials = 40;
    const std::array samples{peaks_of(sources), peaks_of(kernel)};
    const auto objective = [&](Tilt tilt) {
        Objective sum{-tilt[0] * target[0] - tilt[1] * target[1], {-target[0], -target[1]}};
        for (const std::vector<Peak>& peaks : samples)
            sum.add(peaks, tilt);
        return sum;
    };
    const Tilt most{2 * widest_exponent / static_cast<double>(sources.size.dy),
                    2 * widest_exponent / static_cast<double>(sources.size.dx)};
    Tilt tilt{};
    Objective here = objective(tilt);
    // Newton's method, damped as by Levenberg and Marquardt.
    double damping = 100;
    for (int trial = 0; trial < most_trials; ++trial) {
        const double yy = here.bend[0] + damping;
        const double xx = here.bend[2] + damping;
        const double determinant = yy * xx - here.bend[1] * here.bend[1];
        const Tilt next{
            std::clamp(tilt[0] - (xx * here.slope[0] - here.bend[1] * here.slope[1]) / determinant,
                       -most[0], most[0]),
            std::clamp(tilt[1] - (yy * here.slope[1] - here.bend[1] * here.slope[0]) / determinant,
                       -most[1], most[1])};
        const Objective there = objective(next);
        const double gain = here.value - there.value;
        damping *= gain > 0 ? 0.3 : 8;
        if (gain > 0) {
            tilt = next;
            here = there;
        }
        if (gain >= 0 && gain < 0.02)
            break;
    }
    return tilt;
}

} // namespace trophic::lattice
