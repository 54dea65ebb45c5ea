#include "trophic/analysis/noise.hpp"

#include "trophic/analysis/stepping.hpp"
#include "trophic/analysis/summary.hpp"

#include <fmt/format.h>

namespace trophic::analysis {

using stochastic::Halving;

std::shared_ptr<Noise> Noise::read(input::Input& input) {
    const model::Model* noisy = input.names().noisy_model();
    if (noisy == nullptr)
        return nullptr;
    const bool has_seed_axis = std::ranges::any_of(
        input.grid().axes, [](const input::Axis& axis) { return !axis.symbol; });
    if (has_seed_axis || stochastic::NoisySystem(*noisy, input.grid().symbols()).is_random())
        return std::make_shared<Noise>(input);
    input.note(noisy->noise_sources[0], "the noise is zero at these parameters, so the model is "
                                        "taken as a deterministic one");
    return nullptr;
}

Noise::Noise(input::Input& input)
    : system(input.names().noisy_model() ? *input.names().noisy_model() : input.model(),
             input.grid().symbols()),
      grid_(input.grid()), seed_(input["run.seed"].count()) {
    for (std::size_t j = 0; j < grid_.axes.size(); ++j)
        if (input.is_seed(grid_.axes[j]))
            seed_axis_ = j;
    if (!system.is_flow())
        return;
    const orbit::Stepping stepping = read_stepping(input, tolerance);
    if (stepping.method == orbit::Method::stiff)
        throw model::InputError(input["solver.method"].source,
                                "method = stiff cannot take noise; leave it out, and halving "
                                "will find a step that is short enough");
    options.euler = stepping.method == orbit::Method::euler;
    tolerance = stepping.tolerance;
    if (!std::isfinite(stepping.step))
        return;
    step = stepping.step;
    if (const input::Setting* duration = input.find("run.duration");
        duration != nullptr && *step < 1e-13 * (duration->number + input["run.transient"].number))
        throw model::InputError(input["solver.step"].source,
                                "this step is lost in rounding beside the length of the run");
}

stochastic::Origin Noise::origin(std::uint64_t point) const {
    stochastic::Origin origin{grid_.coordinates(point)};
    for (std::size_t j = 0; j < grid_.axes.size(); ++j)
        origin.place += fmt::format("{}{} = {:.10g}", j > 0 ? ", " : "", grid_.axes[j].name,
                                    origin.parameters[j]);
    std::uint64_t seed = seed_;
    if (seed_axis_) {
        seed = static_cast<std::uint64_t>(origin.parameters[*seed_axis_]);
        const std::uint64_t stride = grid_.stride(*seed_axis_);
        const std::uint64_t seeds = grid_.axes[*seed_axis_].values.size();
        point = grid_.design ? 0 : point / (stride * seeds) * stride + point % stride;
    }
    origin.noise.key = model::NoiseStream::key_of(seed, point);
    return origin;
}

Halving Noise::halving(const stochastic::Origin& origin, double time, double interval) const {
    if (step || !system.is_flow())
        return Halving::given(step.value_or(1));
    return Halving::starting(system, origin, time, interval);
}

std::vector<store::Dataset> Noise::step_fields(const Axes& axes, store::RootNames& names) const {
    const store::Dataset held = axes.field(names.claim("held"), store::Type::float64,
                                           "share of paths with a population held at 1e-250");
    if (!system.is_flow())
        return {held};
    return {held,
            axes.field(names.claim("step"), store::Type::float64, "longest step of the scheme"),
            axes.field(names.claim("step_choice"), store::Type::int8, "how the step was chosen")
                .with_flags(stochastic::halving_names)};
}

solve::Vector Noise::step_values(double held, const Halving& halving) const {
    if (!system.is_flow())
        return {held};
    return {held, halving.step, static_cast<double>(halving.state)};
}

std::size_t Noise::exponents(input::Input& input, const std::string& key) const {
    if (system.has_tangents())
        return read_exponents(input, key);
    const std::string reason = fmt::format(
        "a noisy model {} has no Lyapunov exponents that derivatives could give",
        system.is_flow() ? "that switches or jumps where its state says" : "that rounds its state");
    if (input.change_default(key, "0"))
        input.note(system.noise_sources[0], reason + ", so none are found");
    else if (read_exponents(input, key) > 0)
        throw model::InputError(input[key].source, reason + "; set exponents = 0");
    return 0;
}

void StepReport::add(std::span<const double> step_values, bool failed) {
    ++points_[0];
    points_[1] += failed ? 1 : 0;
    points_[2] += step_values[0] > 0 ? 1 : 0;
    if (step_values.size() == 1)
        return;
    steps_.include(step_values[1]);
    ++choices_.at(static_cast<std::size_t>(step_values[2]));
}

void StepReport::write(const survey::Readers& readers, Json& summary) {
    readers.sum(choices_);
    readers.sum(points_);
    for (const double step : readers.gather({steps_.low, steps_.high}))
        if (std::isfinite(step))
            steps_.include(step);
    const auto chosen = [&](Halving::State state) {
        return choices_.at(static_cast<std::size_t>(state));
    };
    const auto note = [&](std::uint64_t count, std::string_view text) {
        const std::string where =
            points_[0] > 1 ? fmt::format("at {} of the points, ", count) : std::string();
        if (count > 0)
            summary["notes"].push_back(where + std::string(text));
    };
    const bool flow = std::isfinite(steps_.low);
    if (flow) {
        summary["step"] = steps_.low;
        summary["longest_step"] = steps_.high;
        summary["step_choice"] = chosen(Halving::State::given) > 0     ? "given"
                                 : chosen(Halving::State::gave_up) > 0 ? "gave_up"
                                                                       : "agreed";
    }
    note(
        chosen(Halving::State::gave_up),
        "halving the step did not make the statistics agree, so they may be off by more than their "
        "errors; chaos with little noise does this, and so do rates that jump");
    note(points_[1],
         fmt::format("a path diverged or left the domain of its equations, and what rests on it is "
                     "NaN or infinite{}",
                     flow
                         ? "; if the model cannot do that, try a shorter [solver] step, or guard a "
                           "root as in sqrt(max(x, 0))"
                         : ""));
    note(points_[2],
         fmt::format("a population fell to {:g} and was held there, and so never counts "
                     "as extinct; [run] extinct_below says when it should",
                     stochastic::least_population));
}

std::string describe_step(const Json& summary) {
    if (!summary.contains("step"))
        return "";
    const double shortest = summary["step"];
    const double longest = summary["longest_step"];
    const std::string choice = summary["step_choice"];
    return fmt::format("  step {:.6g}{}, {}\n", shortest,
                       longest > shortest ? fmt::format(" to {:.6g}", longest) : "",
                       choice == "given"    ? "as given"
                       : choice == "agreed" ? "found by halving until the statistics agreed"
                                            : "found by halving");
}

} // namespace trophic::analysis
