#pragma once

#include "trophic/orbit/clock.hpp"
#include "trophic/stochastic/noisy_system.hpp"

namespace trophic::stochastic {

/// Times that differ by less than this share of their size are one instant.
constexpr double same_instant = 1e-12;

/// A stretch of time in equal steps.
struct Segment {
    double begin = 0;
    double end = 0;
    std::int64_t steps = 0;
};

/// Cuts the time into segments that end wherever an event is due or the rates jump in time.
class Mesh {
public:
    explicit Mesh(const NoisySystem& noisy);
    explicit Mesh(model::System system);

    [[nodiscard]] bool has_breaks() const { return !switches_.empty(); }
    /// Whether those times depend on the parameters, so that points cannot share their steps.
    [[nodiscard]] bool varies() const { return varies_; }
    /// The first such time after `time`; or else some time from `limit` on.
    double next_break(std::span<const double> parameters, double time, double limit);

private:
    std::size_t own_parameters_ = 0;
    std::vector<double> values_; ///< those, and then the modes
    std::vector<std::pair<std::size_t, orbit::TimedSwitch>> switches_; ///< by place among them
    bool varies_ = false;
};

} // namespace trophic::stochastic
