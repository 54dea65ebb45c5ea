#include "trophic/analysis/forcing_period.hpp"

#include "trophic/model/library.hpp"

#include <fmt/format.h>

namespace trophic::analysis {
namespace {

/// Formulas a period apart may differ by this share, which admits a period given to six digits.
constexpr double period_mismatch = 1e-4;

/// The first of `formulas` that differs one `period` later, at a few times and near `start`.
std::optional<std::size_t> first_not_repeating(std::span<const model::Expr> formulas, bool discrete,
                                               solve::Vector state,
                                               std::span<const double> parameters, double period) {
    for (double& x : state)
        x = 1.07 * x + 0.013;
    model::Evaluator evaluator(formulas);
    const auto at = [&](double time) {
        const auto values = evaluator({.variables = state, .parameters = parameters, .time = time});
        return solve::Vector(values.begin(), values.end());
    };
    for (int k = 0; k < 16; ++k) {
        // Odd fractions of the period keep clear of the times at which a season switches.
        const double time = discrete ? k : (k + 0.318) * 0.0618 * period;
        const solve::Vector now = at(time);
        const solve::Vector later = at(time + period);
        const solve::Vector between = at(time + (discrete ? 1 : period / 3));
        for (std::size_t i = 0; i < now.size(); ++i)
            if (std::abs(later[i] - now[i]) >
                period_mismatch * (std::abs(now[i]) + std::abs(between[i])) + 1e-12)
                return i;
    }
    return {};
}

/// `formulas`, and what their pulses are made from, since a few times may all miss a pulse itself.
std::vector<model::Expr> with_pulse_arguments(std::vector<model::Expr> formulas) {
    for (const model::Expr node : model::nodes_of(formulas)) {
        if (node.op() >= model::Op::less && node.op() <= model::Op::equal)
            formulas.push_back(node[1] - node[0]);
        else if (model::is_call(node, "sin") || model::is_call(node, "cos"))
            formulas.push_back(node);
        else if (node.op() == model::Op::call && !model::is_call(node, "tan"))
            formulas.push_back(node[0]);
    }
    return formulas;
}

void require_true_period(const input::Input& input, const orbit::Dynamics& dynamics,
                         std::span<const solve::Vector> points) {
    const model::Source& source = input["model.forcing_period"].source;
    const model::System& system = dynamics.system();
    const bool discrete = dynamics.time().discrete();
    if (!input.model().series.empty())
        throw model::InputError(
            source, "a model with a series does not repeat, so it has no forcing_period");
    for (const solve::Vector& parameters : points) {
        const orbit::Dynamics::Point start = dynamics.point(parameters);
        if (start.forcing_period == 0 && parameters.empty() && !input.model().euler_step)
            throw model::InputError(
                source,
                discrete ? "a map's forcing_period is a whole number of steps"
                : model::evaluate(*system.forcing_period, {}) > 0
                    ? "no small multiple of forcing_period is one of the events' periods too"
                    : "forcing_period must be above 0");
        if (const auto i = first_not_repeating(system.recurring(), discrete, start.state,
                                               parameters, start.forcing_period))
            throw model::InputError(
                source, fmt::format("{} does not repeat after a time of {:g}",
                                    *i < system.dimension()
                                        ? "the equation of " + input.model().equations[*i].name
                                        : "an event",
                                    start.forcing_period));
    }
}

std::optional<model::Expr> period_with_equations(const orbit::Dynamics& dynamics,
                                                 std::span<const solve::Vector> points) {
    constexpr int most_multiples = 400;
    const model::System& system = dynamics.system();
    if (std::ranges::none_of(system.recurring(),
                             [](model::Expr f) { return f.uses(model::Role::time); }))
        return system.forcing_period;
    if (!std::ranges::all_of(system.event_periods,
                             [](model::Expr p) { return p.constant().has_value(); }))
        return {};
    const std::vector<model::Expr> formulas = with_pulse_arguments(system.recurring());
    const double period = dynamics.point(points[0]).forcing_period;
    for (int multiple = 1; multiple <= most_multiples && period > 0; ++multiple) {
        const auto repeats_at = [&](const solve::Vector& parameters) {
            return !first_not_repeating(formulas, dynamics.time().discrete(),
                                        dynamics.point(parameters).state, parameters,
                                        multiple * period);
        };
        if (std::ranges::all_of(points, repeats_at))
            return multiple * period;
    }
    return {};
}

} // namespace

bool repeats_with_forcing(model::Expr formula, const orbit::Dynamics& dynamics,
                          std::span<const double> parameters) {
    const orbit::Dynamics::Point start = dynamics.point(parameters);
    return !first_not_repeating(std::array{formula}, dynamics.time().discrete(), start.state,
                                parameters, start.forcing_period);
}

orbit::Dynamics with_true_period(const input::Input& input, std::span<const model::Symbol> free,
                                 std::span<const solve::Vector> points, orbit::Stepping stepping) {
    orbit::Dynamics dynamics(model::System(input.model(), free), stepping);
    if (dynamics.system().period_is_given) {
        require_true_period(input, dynamics, points.first(2));
    } else if (dynamics.system().forcing_period) {
        model::System system = dynamics.system();
        system.forcing_period = period_with_equations(dynamics, points);
        if (system.forcing_period != dynamics.system().forcing_period)
            return {std::move(system), stepping};
    }
    return dynamics;
}

} // namespace trophic::analysis
