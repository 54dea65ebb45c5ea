#pragma once

#include "trophic/stochastic/scheme.hpp"

/// Events and extinction on a noisy path.
///
/// A path may cross a level and come back within a step. If that were missed, the error would go
/// with the root of the step. So a crossing is also drawn, with the chance exp(-2 z0 z1 / h) that a
/// Brownian bridge has, where z0 and z1 are the distances from the level at the step's ends, in
/// units of the noise's amplitude.
namespace trophic::stochastic {

/// The updates for event `number` of a flow. The rows from `previous` on hold the state as the step
/// found it.
struct Firing {
    const NoisySystem& noisy;
    std::size_t number;
    std::size_t condition_row; ///< whether its condition was true when last looked at
    std::size_t previous;

    [[nodiscard]] Update by_clock() const;
    /// After a step, a condition that is one comparison is bridged, and the assignments see the
    /// state on its level.
    [[nodiscard]] Update by_state(bool after_step) const;
    [[nodiscard]] Update note_condition() const;
};

/// Sets to zero the species that are below `extinct_below`, or with `bridged`, have been.
Update extinctions(const NoisySystem& noisy, std::size_t previous, bool bridged);

} // namespace trophic::stochastic
