#pragma once

#include "trophic/stochastic/job.hpp"
#include "trophic/stochastic/paths.hpp"

namespace trophic::stochastic {

/// Replicates are stepped and summed up in blocks of this many. It decides how sums round, and the
/// bins for quantiles, so it is part of the format of an ensemble's checkpoint.
constexpr std::uint64_t block_size = 512;

/// One statistic, from a coarse and a fine run on the same Wiener paths.
struct Comparison {
    Summary difference; ///< over independent replicates, or stretches of time
    double error;       ///< the standard error that the result will have
    double scale;       ///< the size of the statistic
};

/// The search for the step of a noisy flow. Each trial runs at `step` and at half of it.
///
/// They agree if no statistic changes by more than the sum of three things: 0.7 of its standard
/// error, which leaves the finer run a bias of about a quarter of that error; the noise in the
/// change itself; and `tolerance` times its size. The finer step is then taken. Long steps can
/// agree by chance, so the trial before must have come near to agreeing too.
struct Halving {
    /// Part of the file format.
    enum class State : std::uint8_t { searching, given, agreed, gave_up };

    static Halving given(double step) { return {step, State::given}; }
    /// It begins with `interval`, halved until it is as short as the quickest change at the start.
    static Halving starting(const NoisySystem& noisy, const Origin& origin, double time,
                            double interval);

    /// `failed` tells whether any path of the trial ceased to be finite.
    void judge(std::span<const Comparison> comparisons, bool failed, double tolerance);

    double step;
    State state = State::searching;
    double trials = 0;
    double failures = 0;
    double least_excess = HUGE_VAL; ///< of a change over what it may be
    double idle_trials = 0;         ///< in a row that have not lowered it
    double last_excess = HUGE_VAL;  ///< or 0 if the first step is short enough to be trusted
};

inline const std::vector<std::string> halving_names{"searching", "given", "agreed", "gave_up"};

/// An ensemble that stands for a run while its step is looked for.
struct Pilot {
    Origin origin;
    double start_time;
    /// Where segments end, in rising order. The statistics are compared at up to 16 of them.
    std::function<double(std::uint64_t)> time;
    std::uint64_t times;
    std::vector<std::size_t> rows; ///< whose mean, variance and share of zeros are compared
    std::uint64_t replicates;
    double replicates_of_result;
    double tolerance;
};

/// A few replicates, for a run that has one path: over `span`, or as many of `step` as it has. They
/// are compared at times that double, since in chaos only the early ones show what a step does.
Pilot small_pilot(const NoisySystem& noisy, Origin origin, Segment span, double step,
                  double tolerance);

/// Collective in the job's ranks. Makes trials until `halving` has its step.
Task<bool> find_step(Job& job, Kernel& kernel, const Pilot& pilot, Halving& halving);

/// How many blocks a rank takes between meetings, if each gives so many summaries and has so much
/// time to go through.
std::uint64_t blocks_in_round(const Kernel& kernel, double steps, std::size_t summaries);

} // namespace trophic::stochastic
