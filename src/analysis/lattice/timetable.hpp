#pragma once

#include "trophic/input/input.hpp"
#include "trophic/store/layout.hpp"

namespace trophic::analysis::spatial {

/// The generations of a run, and which of them are kept as snapshots.
///
/// A partial differential equation has no generations of its own. It is given some hundreds, at
/// which its counts are taken, and they fall on all the times that the input names.
struct Timetable {
    Timetable(input::Input& input, bool continuous);

    /// A generation as the user knows it: by its time, if it has one.
    [[nodiscard]] double label(std::uint64_t generation) const {
        return times.empty() ? static_cast<double>(generation) : times[generation];
    }
    [[nodiscard]] std::vector<double> labels(std::span<const std::uint64_t> generations) const;
    [[nodiscard]] std::string unit() const { return times.empty() ? "generation" : "time"; }
    /// The dataset of all labels.
    [[nodiscard]] store::Dataset scale() const;

    std::vector<double> times; ///< of each generation; empty for stages
    std::uint64_t transient = 0;
    std::uint64_t last_generation = 0;           ///< the transient included
    std::vector<std::uint64_t> snapshots;        ///< in rising order
    std::vector<std::uint64_t> chosen_snapshots; ///< those of `snapshot_at`

private:
    void count_generations(input::Input& input);
    void lay_out_times(input::Input& input);
};

} // namespace trophic::analysis::spatial
