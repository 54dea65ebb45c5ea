#pragma once

#include "observation.hpp"

namespace trophic::attractor {

/// What can be read from the whole observation of an orbit that has not been seen to settle.
class OrbitStatistics {
public:
    /// The orbit is at the observation's end.
    OrbitStatistics(const orbit::Orbit& orbit, const Observation& observation,
                    const ClassifyOptions& options, const Scales& scales);

    /// Everything that was measured, with the regime undecided.
    [[nodiscard]] const Classification& measured() const { return classification_; }
    /// The same with a regime, and the dimension that follows.
    [[nodiscard]] Classification judged(Regime regime) const;

    /// Whether the leading exponent is beyond its error, above or below zero.
    [[nodiscard]] int sign() const;
    /// How many exponents are as near zero as on a torus. A large error does not make one so.
    [[nodiscard]] std::size_t zeros() const;

    /// Whether no disturbance has grown by more than a torus allows. Intermittent chaos can pass
    /// every other test for one.
    [[nodiscard]] bool bounded() const;

    /// Whether each variable is as good as gone, or moves by at most this many times the noise.
    [[nodiscard]] bool at_rest(double noises = 10) const;
    /// Whether there are so many variables that in chaos some rise for a long time by chance. A
    /// rise must then be far greater to count.
    [[nodiscard]] bool has_many() const { return dynamics_.dimension() > 32; }
    /// Whether some variable's movement keeps doubling, however small it is.
    [[nodiscard]] bool is_departing() const;
    /// Whether some variable has grown throughout, by more than `factor`.
    [[nodiscard]] bool grows(double factor) const;
    /// Whether some variable has doubled, and is hardly slowing down.
    [[nodiscard]] bool keeps_growing() const;
    /// Whether some variable ends far beyond all that it reached in the first half.
    [[nodiscard]] bool runs_away() const;
    /// The logarithmic growth of the leading tangent vector: in all, and the most on the way.
    [[nodiscard]] double last_growth() const { return last_growth_; }
    [[nodiscard]] double greatest_growth() const { return greatest_growth_; }
    /// Whether the ranges differ between the halves, or creep one way from block to block.
    [[nodiscard]] bool drifts() const;
    /// Whether the leading tangent vector is the growth of an absent or very rare population.
    [[nodiscard]] bool invaded() const { return invaded_; }
    /// Whether the latest peaks come round again.
    [[nodiscard]] bool peaks_repeat() const;

private:
    void estimate_exponents(const orbit::Orbit& orbit, const Observation& observation);
    [[nodiscard]] double recovery_bias(const orbit::Orbit& orbit, const Observation& observation,
                                       std::size_t j) const;
    /// The range of variable `i` in each of `parts` consecutive parts of the observation, once
    /// its first blocks are `skipped`.
    [[nodiscard]] std::vector<Range> ranges(std::size_t i, std::size_t parts,
                                            std::size_t skipped = 0) const;
    [[nodiscard]] bool fades(std::size_t i) const;

    const orbit::Dynamics& dynamics_;
    const std::vector<Block>& blocks_;
    const Scales& scales_;
    double noise_;
    double drift_; ///< the exponent of a direction whose length only swings, at most
    solve::Vector peaks_;
    Classification classification_;
    bool invaded_ = false;
    double last_growth_ = 0;
    double greatest_growth_ = 0;
};

/// j + (sum of the first j) / |next|, for the most exponents whose sum is not negative. NaN if that
/// is all of them, and they are fewer than the `variables`.
double kaplan_yorke(std::span<const double> exponents, std::size_t variables);

} // namespace trophic::attractor
