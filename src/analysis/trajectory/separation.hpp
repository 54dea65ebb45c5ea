#pragma once

#include "question.hpp"
#include "trophic/analysis/analysis.hpp"

namespace trophic::analysis::trajectory {

/// Fits a line to the logarithm of a twin's distance, by least squares, over the first run of
/// samples in which that is small beside the orbit and not lost in its error. A twin that starts
/// further off counts from when it is close, if it has come closer at every sample until then.
class SeparationFit {
public:
    /// `orbit_size` is the distance from the origin to the far corner of the orbit's range.
    SeparationFit(const Question& question, double orbit_size);

    /// Takes each sample in turn.
    void add(std::span<const double> twin_state, double distance);

    /// The slope; NaN with fewer than three samples.
    [[nodiscard]] double exponent() const;
    /// `exponent`, and where there is one, `fitted_until` and `fitted_start`.
    [[nodiscard]] Json summary() const;

private:
    const Schedule& schedule_;
    double noise_;
    double saturation_;
    bool over_ = false;
    double skipped_ = 0;
    double last_distance_ = HUGE_VAL;
    double count_ = 0;
    double sum_ = 0;
    double moment_ = 0;
};

} // namespace trophic::analysis::trajectory
