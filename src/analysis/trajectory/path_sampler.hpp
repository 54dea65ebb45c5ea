#pragma once

#include "sample_source.hpp"

namespace trophic::analysis::trajectory {

/// The compiled code for the noisy paths of a question.
struct PathKernels {
    explicit PathKernels(const Question& asked);

    const Question& question;
    std::size_t first_output_row = 0;
    std::size_t first_growth_row = 0;
    stochastic::Kernel path;
    stochastic::Kernel pilot; ///< for the replicates that find the step

private:
    stochastic::Scheme path_scheme();
};

/// The samples of a noisy path: replicate 0 of the point. Its steps end on the samples.
///
/// A twin meets the same noise. It goes the same way until the first sample, and is then moved.
class PathSampler final : public SampleSource {
public:
    static std::size_t state_size(const Question& question);

    PathSampler(std::shared_ptr<PathKernels> kernels, std::uint64_t point, bool twin, Place place);

    [[nodiscard]] solve::Vector extinction_times() const override;
    [[nodiscard]] solve::Vector step_values() const override;

private:
    void advance(double seconds) override;
    void restore_state();
    void save_state();
    void log_events();
    void take_sample();

    std::shared_ptr<PathKernels> kernels_;
    const Question& question_;
    bool twin_;
    stochastic::Origin origin_;
    stochastic::Halving halving_;
    stochastic::Pilot pilot_;
    stochastic::Job search_;
    std::optional<stochastic::Paths> path_;
    solve::Vector fired_; ///< how often each event had, when last looked at
};

} // namespace trophic::analysis::trajectory
