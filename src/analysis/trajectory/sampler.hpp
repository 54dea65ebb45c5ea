#pragma once

#include "question.hpp"
#include "trophic/orbit/task.hpp"

namespace trophic::analysis::trajectory {

/// How an orbit ended. The codes are part of the file format.
enum class Ending : std::uint8_t {
    pending,
    finished,
    diverged,
    stalled,
    piled_up,
    ambiguous_sliding
};

inline const std::vector<std::string> ending_names{"pending", "finished", "diverged",
                                                   "stalled", "piled_up", "ambiguous_sliding"};

/// Follows one orbit, slice by slice, and yields its samples, crossings and events.
///
/// A flow takes the steps that its error allows, and samples are interpolated in them. Where a
/// slice ends has no effect on any number, so the clock may decide it.
class Sampler {
public:
    /// Where a sampler stands between slices. Part of the file format.
    struct Place {
        std::uint64_t samples = 0;          ///< yielded so far
        std::vector<std::uint64_t> entries; ///< likewise, of each of the `logs`
        Ending ending = Ending::pending;
        double last_event = 0; ///< 1 + the one that piled up, or 0
        solve::Vector state;   ///< empty before the first slice
    };
    /// The length of `Place::state` in a file of this format. That of format 1 is the beginning of
    /// a later one's, and is enough unless a map has taken an extended range.
    static std::size_t state_size(const orbit::Dynamics& dynamics, std::size_t exponents,
                                  int version);

    Sampler(OrbitRequest request, Place place);

    /// Goes on for about this long, or until `full`.
    void trace(double seconds);
    /// In place of that, takes all the samples at once, in a pool that other orbits share.
    orbit::Task<bool> trace_whole(orbit::OrbitHandle& handle);

    [[nodiscard]] const Place& place() const { return place_; }
    [[nodiscard]] double time() const { return place_.state.empty() ? 0 : place_.state[0]; }
    /// Whether the orbit could go on from the first `size` numbers of its place.
    [[nodiscard]] bool fits(std::size_t size) const {
        return size == place_.state.size() || !extended_map_;
    }
    [[nodiscard]] bool done() const { return place_.samples == request_.schedule.count; }
    /// Whether the rows should be taken away now.
    [[nodiscard]] bool full() const;
    /// When each variable's species died out, or NaN.
    [[nodiscard]] solve::Vector extinction_times() const;

    /// Rows of the time, the variables and the exponents. After the orbit's end, the last two are
    /// NaN.
    std::vector<double> samples;
    /// First the crossings of the section, as rows of the time and the variables. Then the times of
    /// each event.
    std::vector<std::vector<double>> logs;

private:
    orbit::Task<bool> run_slice(orbit::OrbitHandle& handle);
    void add_blank_sample();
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
    Place place_;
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
