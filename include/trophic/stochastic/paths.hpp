#pragma once

#include "trophic/stochastic/kernel.hpp"

namespace trophic::stochastic {

/// The steps of a flow. A map ignores this.
struct Steps {
    /// How two runs come to follow the same Wiener paths, so that they differ by their error alone.
    enum class Role {
        alone,
        coarse, ///< its increments are the sums of the fine run's
        fine    ///< each of the steps is halved
    };
    double longest = HUGE_VAL;
    Role role = Role::alone;
};

/// What one path begins from.
struct Origin {
    std::vector<double> parameters;
    model::NoiseStream noise;
    std::string place; ///< for messages, as in "r = 2"; may be empty
    /// If not empty, it stands in for the initial values.
    std::vector<double> state;
};

/// Paths that go through the same times together.
class Paths {
public:
    /// Where they stand.
    struct Position {
        Segment segment;
        std::int64_t steps_done = 0;
        double next_break = -HUGE_VAL;
    };

    /// Each of `origins` has this many `replicates`, numbered from its own member on. The events
    /// of `time` fire unless a state is given. No path is to go beyond `horizon`.
    Paths(Kernel& kernel, std::vector<Origin> origins, std::size_t replicates, Steps steps,
          double time, double horizon);
    /// Paths whose rows the caller fills, which then go on from `time`.
    Paths(Kernel& kernel, std::size_t count);
    void restart(Steps steps, double time, double horizon, bool fires_events);

    /// Goes on towards `goal`, which stays the same until it is reached. Gives false if it has done
    /// a millisecond's work or so, or `most_steps`, and is to be called again.
    bool advance(double goal, std::int64_t most_steps = INT64_MAX);
    /// Makes the scheme's updates for a sample.
    void sample();

    /// Throws `InputError` if a draw was given an argument that it does not allow.
    void require_sound_draws() const;
    /// What is wrong with the draws of a path; empty if nothing is.
    [[nodiscard]] std::string complaint(std::size_t path) const;

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] double time() const;
    double& operator()(std::size_t row, std::size_t path) { return values_[place(row, path)]; }
    double operator()(std::size_t row, std::size_t path) const { return values_[place(row, path)]; }
    /// Copies a row of the first paths, as many as `values` has.
    void read(std::size_t row, std::span<double> values) const;
    void write(std::size_t row, std::span<const double> values);
    void fill(std::size_t row, double value);
    [[nodiscard]] bool is_finite(std::size_t path) const;
    /// When each variable's species first died out, or NaN. The scheme must keep these.
    [[nodiscard]] std::vector<double> extinction_times(std::size_t path) const;

    Position position;

private:
    [[nodiscard]] std::size_t place(std::size_t row, std::size_t path) const {
        const std::size_t lanes = kernel_.lanes();
        return first_ + (path / lanes * kernel_.rows() + row) * lanes + path % lanes;
    }
    void begin(std::size_t path, const model::Bindings& at, std::span<const double> state);
    void begin_segment(double goal);
    void call(const Kernel::Call& what);

    Kernel& kernel_;
    std::vector<Origin> origins_;
    std::size_t size_;
    std::size_t batches_;
    std::vector<double> values_;
    std::size_t first_ = 0; ///< the first of them that begins a cache line
    Steps steps_;
    double horizon_ = 0;
    double work_ = 0; ///< since `advance` last gave false
};

} // namespace trophic::stochastic
