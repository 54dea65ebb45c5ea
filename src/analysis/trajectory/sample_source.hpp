#pragma once

#include "question.hpp"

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

/// Follows one orbit or noisy path, slice by slice, and yields its samples, crossings and events.
/// Where a slice ends has no effect on any number, so the clock may decide it.
class SampleSource {
public:
    /// Where it stands between slices. Part of the file format.
    struct Place {
        std::uint64_t samples = 0;          ///< yielded so far
        std::vector<std::uint64_t> entries; ///< likewise, of each of the `logs`
        Ending ending = Ending::pending;
        double last_event = 0; ///< 1 + the one that piled up, or 0
        solve::Vector state;   ///< empty before the first slice; it begins with the time
    };

    SampleSource(const SampleSource&) = delete;
    SampleSource& operator=(const SampleSource&) = delete;
    virtual ~SampleSource() = default;

    /// Goes on for about this long, or until `full` unless the caller `holds_all` the rows.
    void trace(double seconds, bool holds_all = false);

    [[nodiscard]] const Place& place() const { return place_; }
    [[nodiscard]] double time() const { return place_.state.empty() ? 0 : place_.state[0]; }
    [[nodiscard]] bool done() const { return place_.samples == schedule_.count; }
    /// Whether the rows should be taken away now.
    [[nodiscard]] bool full() const;
    /// Whether it could go on from the first `size` numbers of its place.
    [[nodiscard]] virtual bool fits(std::size_t /*size*/) const { return true; }
    /// When each variable's species died out, or NaN.
    [[nodiscard]] virtual solve::Vector extinction_times() const = 0;
    /// Those of `Noise`, for a noisy path.
    [[nodiscard]] virtual solve::Vector step_values() const { return {}; }

    /// Rows of the time, the variables, the outputs of a noisy path, and the exponents. After the
    /// orbit's end, all but the time are NaN.
    std::vector<double> samples;
    /// First the crossings of the section, as rows of the time and the variables. Then the times of
    /// each event.
    std::vector<std::vector<double>> logs;

protected:
    /// A row has `values` after its time.
    SampleSource(const Schedule& schedule, std::size_t values, std::size_t events, Place place);

    /// Does the work of `trace` until the orbit has ended.
    virtual void advance(double seconds) = 0;
    void add_blank_sample();
    void log_event(std::size_t event, double time, std::size_t count);

    Schedule schedule_;
    Place place_;

private:
    std::size_t values_;
    bool holds_all_ = false;
};

} // namespace trophic::analysis::trajectory
