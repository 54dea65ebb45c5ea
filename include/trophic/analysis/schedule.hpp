#pragma once

#include "trophic/input/input.hpp"
#include "trophic/store/layout.hpp"

namespace trophic::analysis {

/// The times of the samples.
struct Schedule {
    double first = 0;
    double every = 1;
    double last = 0;
    std::uint64_t count = 1;

    [[nodiscard]] double time(std::uint64_t sample) const {
        return sample + 1 == count ? last : first + static_cast<double>(sample) * every;
    }
    /// The dataset `time`.
    [[nodiscard]] store::Dataset scale(model::TimeDomain domain) const;
};

/// From `[run]`, and `sample_every` of this `section`, which is `usual` if it is not given.
Schedule read_schedule(const input::Input& input, const std::string& section, double usual,
                       double start_time = 0);

} // namespace trophic::analysis
