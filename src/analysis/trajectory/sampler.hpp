#pragma once

#include "sample_source.hpp"
#include "trophic/orbit/task.hpp"

namespace trophic::analysis::trajectory {

/// The samples of an orbit without noise. A flow takes the steps that its error allows, and samples
/// are interpolated in them.
class Sampler final : public SampleSource {
public:
    /// The length of `Place::state` in a file of this format. That of format 1 is the beginning of
    /// a later one's, and is enough unless a map has taken an extended range.
    static std::size_t state_size(const orbit::Dynamics& dynamics, std::size_t exponents,
                                  int version);

    Sampler(OrbitRequest request, Place place);

    /// In place of `trace`, takes all the samples at once, in a pool that other orbits share.
    orbit::Task<bool> trace_whole(orbit::OrbitHandle& handle);

    [[nodiscard]] bool fits(std::size_t size) const override {
        return size == place_.state.size() || !extended_map_;
    }
    [[nodiscard]] solve::Vector extinction_times() const override;

private:
    void advance(double seconds) override;
    orbit::Task<bool> run_slice(orbit::OrbitHandle& handle);
    void restore_state(orbit::Orbit& orbit);
    void save_state(const orbit::Orbit& orbit);
    void set_stop(orbit::Orbit& orbit) const;
    void note(orbit::Orbit& orbit, const orbit::Interrupt& interrupt);
    void note_scale(orbit::Orbit& orbit);
    void begin_observing(orbit::Orbit& orbit);
    void take_samples(orbit::Orbit& orbit);
    void take_crossings(orbit::Orbit& orbit);
    void take_events(const orbit::Orbit& orbit, bool switched);
    void estimate_exponents(orbit::Orbit& orbit);
    /// Sets `point_` to the state at a time within the last step, before any event at its end.
    void locate(orbit::Orbit& orbit, double time);
    /// The section's expression at `point_`.
    double height(double time);

    OrbitRequest request_;
    orbit::Mode mode_;
    orbit::Pool pool_;
    std::optional<codegen::Function> section_;
    model::Evaluator firings_; ///< of a map
    bool slice_is_over_ = false;
    bool extended_map_ = false;
    double seen_until_ = 0;
    solve::Vector point_;
    solve::Vector estimates_;

    // With the orbit, these make up `Place::state`.
    solve::Vector scale_;  ///< the largest magnitude of each variable so far
    solve::Vector growth_; ///< of each tangent vector since the first sample, in logarithms
    double height_ = 0;    ///< at `seen_until_`
};

} // namespace trophic::analysis::trajectory
