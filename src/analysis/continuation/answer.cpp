#include "question.hpp"
#include "trophic/analysis/stepping.hpp"
#include "trophic/attractor/classify.hpp"
#include "trophic/attractor/following.hpp"

#include <fmt/format.h>

#include <numbers>

namespace trophic::analysis::continuation {
namespace {

/// The classification's state is at the end of a forcing period, if there is one.
orbit::Task<attractor::Classification>
classify_to_whole_period(orbit::OrbitHandle& handle, const attractor::ClassifyOptions& options,
                         orbit::Dynamics::Point start) {
    attractor::Classification found = co_await attractor::classify(handle, options, start);
    if (!found.state.empty())
        found.state = co_await attractor::state_at_whole_period(handle, start, found);
    co_return found;
}

/// Runs the orbit from `[initial]`. Nothing is compiled until that is asked for.
class Simulator {
public:
    Simulator(const Question& question, const std::function<bool()>& interrupted)
        : dynamics_(*question.dynamics),
          pool_(dynamics_, dynamics_.dimension()), options_{question.transient, question.duration},
          interrupted_(interrupted) {}

    [[nodiscard]] solve::Vector start(std::span<const double> parameters) const {
        return dynamics_.point(parameters).state;
    }

    attractor::Classification classification(const solve::Vector& parameters,
                                             const solve::Vector& start = {}) {
        if (interrupted_())
            return {};
        attractor::Classification result;
        pool_.add(orbit::make_controller(
            [&](orbit::OrbitHandle& handle) {
                const orbit::Dynamics::Point point = dynamics_.point(parameters);
                return classify_to_whole_period(handle, options_,
                                                start.empty() ? point : point.resumed(start, 0));
            },
            [&](attractor::Classification found) { result = std::move(found); }));
        while (!pool_.empty() && !interrupted_())
            pool_.advance();
        return result;
    }

    std::optional<bifurcation::SimulatedAttractor> operator()(const solve::Vector& parameters,
                                                              const solve::Vector& start) {
        const attractor::Classification found = classification(parameters, start);
        if (found.regime == attractor::Regime::divergent || found.state.empty())
            return {};
        bifurcation::SimulatedAttractor simulated{found.state,
                                                  found.mean.empty() ? found.state : found.mean};
        if (dynamics_.system().forced)
            simulated.period = found.regime == attractor::Regime::fixed_point
                                   ? 1
                                   : static_cast<double>(found.forcing_cycles);
        else if (found.regime == attractor::Regime::periodic &&
                 found.stability == attractor::Stability::stable)
            simulated.period =
                dynamics_.time().discrete() ? static_cast<double>(found.period) : found.cycle_time;
        return simulated;
    }

private:
    const orbit::Dynamics& dynamics_;
    orbit::Pool pool_;
    attractor::ClassifyOptions options_;
    const std::function<bool()>& interrupted_;
};

/// Stands in for `[box]`: twice the size of the orbit, on the side of zero where it lives.
bifurcation::Box box_around(const solve::Vector& start,
                            const attractor::Classification& classification,
                            const model::System& system) {
    const bool bounded =
        classification.regime != attractor::Regime::divergent && !classification.range.empty();
    bifurcation::Box box;
    for (std::size_t i = 0; i < start.size(); ++i) {
        const double size =
            std::max(std::abs(start[i]), bounded ? classification.range[i].magnitude() : 0);
        const double reach =
            system.is_angle(i) ? std::numbers::pi : (size > 1e-100 && size < 1e100 ? 2 * size : 1);
        box.push_back({system.is_density(i) && start[i] >= 0 ? 0 : -reach, reach});
    }
    return box;
}

} // namespace

bifurcation::Diagram answer(const Question& question, const std::function<bool()>& interrupted,
                            SoloAnalysis::Memory& memory) {
    Simulator simulator(question, interrupted);
    bifurcation::Request request = question.request;
    request.initial = simulator.start(request.values);
    request.simulate = std::ref(simulator);
    request.interrupted = interrupted;
    request.journal = &memory.values;
    request.traced = memory.changed;
    model::System system = question.dynamics->system();
    system.outputs = question.outputs.formulas;
    if (!request.search_box)
        request.box = box_around(request.initial, simulator.classification(request.values), system);
    // Where the box lets them be negative, the members of a group are ordinary variables.
    std::erase_if(system.groups, [&](const model::VariableSet& group) {
        return std::ranges::any_of(group, [&](std::size_t i) { return request.box[i].low < 0; });
    });
    bifurcation::VectorField field(std::move(system), question.symbols.size());

    bifurcation::Diagram diagram = trace_diagram(field, request);
    if (!diagram.branches.empty() || interrupted())
        return diagram;
    if (request.forcing)
        throw model::InputError(
            question.input.document().place_of("initial"),
            fmt::format(
                "no cycle that can be followed was found for {} from {:g} to {:g}; give a [box] of "
                "starts, change the range, or see with analysis = sweep where the orbits go",
                question.parameters[0], request.ranges[0].low, request.ranges[0].high));
    if (diagram.not_isolated)
        throw model::InputError(question.input.document().place_of("equations"),
                                not_isolated(question.input, *diagram.not_isolated));
    throw model::InputError(
        question.input.document().place_of(request.search_box ? "box" : "initial"),
        fmt::format("no equilibrium that can be followed was found {} for {} from {:g} to {:g}; "
                    "{}, change the range, or see with analysis = sweep where the orbits go",
                    request.search_box ? "in the box" : "near the initial values",
                    question.parameters[0], request.ranges[0].low, request.ranges[0].high,
                    request.search_box ? "widen the box" : "give a [box] to search"));
}

} // namespace trophic::analysis::continuation
