#pragma once

#include "trophic/analysis/axes.hpp"
#include "trophic/stochastic/halving.hpp"

namespace trophic::analysis {

/// What an input says of its noise, and of how its paths are stepped.
class Noise {
public:
    /// Null if the model has no noise, or its parameters leave none.
    static std::shared_ptr<Noise> read(input::Input& input);
    /// A model without noise is taken as it is.
    explicit Noise(input::Input& input);

    /// Replicate 0 at a point of the grid. The noise is that of the seed and of the point's number,
    /// in which an axis `seed` does not count.
    [[nodiscard]] stochastic::Origin origin(std::uint64_t point) const;
    /// The search for the step, or its end if there is nothing to search for. Steps are to fit a
    /// whole number of times into `interval`.
    [[nodiscard]] stochastic::Halving halving(const stochastic::Origin& origin, double time,
                                              double interval) const;

    /// The dataset `held`, and for a flow `step` and `step_choice`, with their names from `names`.
    [[nodiscard]] std::vector<store::Dataset> step_fields(const Axes& axes,
                                                          store::RootNames& names) const;
    /// Their values.
    [[nodiscard]] solve::Vector step_values(double held, const stochastic::Halving& halving) const;

    /// How many Lyapunov exponents the setting `key` asks for. A model whose tangent vectors do not
    /// tell how a disturbance grows has none by default, and is refused any.
    [[nodiscard]] std::size_t exponents(input::Input& input, const std::string& key) const;

    stochastic::NoisySystem system;
    stochastic::Scheme::Options options;
    std::optional<double> step;
    double tolerance = 1e-5;

private:
    const input::Grid& grid_;
    std::uint64_t seed_;
    std::optional<std::size_t> seed_axis_;
};

/// What the stored points of a noisy run say of their steps, and of paths that met a limit.
class StepReport {
public:
    /// Adds a point; see `Noise::step_values`.
    void add(std::span<const double> step_values, bool failed = false);
    /// Collective. Adds `step`, `step_choice` and the notes to the first reader's `summary`.
    void write(const survey::Readers& readers, Json& summary);

private:
    solve::Range steps_;
    std::array<std::uint64_t, 4> choices_{}; ///< by `Halving::State`
    std::array<std::uint64_t, 3> points_{};  ///< all, those with failed paths, and with held ones
};

/// The line for the step of a summary, if it has one.
std::string describe_step(const Json& summary);

} // namespace trophic::analysis
