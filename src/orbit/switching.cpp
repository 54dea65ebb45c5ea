#include "switching.hpp"

#include "trophic/model/calculus.hpp"

namespace trophic::orbit {
namespace {

std::vector<model::Expr> gradient_of(model::Expr argument, const model::System& system) {
    std::vector<model::Expr> slopes;
    const auto by = [&](model::Role role, std::size_t count) {
        const std::size_t first = slopes.size();
        slopes.resize(first + count, 0);
        for (const model::Expr node : model::nodes_of({&argument, 1}))
            if (node.op() == model::Op::symbol && node.uses(role) && node.symbol().index < count)
                slopes[first + node.symbol().index] =
                    model::derivatives({&argument, 1}, node.symbol())[0];
    };
    by(model::Role::variable, system.own_dimension());
    by(model::Role::time, 1);
    by(model::Role::parameter, system.sensitivities);
    return slopes;
}

std::vector<model::Expr> counters_of(const model::System& system) {
    std::vector<model::Expr> counters;
    for (const model::Event& event : system.events)
        counters.push_back(event.counter);
    return counters;
}

} // namespace

Switching::Switching(model::SwitchedFlow switched, const model::SlidingFlow& sliding,
                     std::span<const model::Expr> hoisted)
    : flow(std::move(switched)),
      rates(std::span(sliding.equations).first(flow.system.own_dimension())),
      guards(sliding.guards), guard_rounding(model::rounding_bounds(
                                  std::span(sliding.guards).first(flow.thresholds.size()))),
      counters(counters_of(flow.system)), invariants(hoisted) {
    for (std::size_t k = 0; k < flow.switches.size(); ++k) {
        const model::Switch& definition = flow.switches[k];
        const model::Expr u = definition.argument;
        arguments.push_back(
            {model::Evaluator(std::array{u, model::rounding_bounds({&u, 1})[0]}),
             model::Evaluator(gradient_of(u, flow.system)),
             definition.timed() ? std::optional(TimedSwitch(definition)) : std::nullopt,
             !definition.timed() && flow.may_slide(k)});
    }
    for (std::size_t g = 0; g < flow.thresholds.size(); ++g)
        single_guards.emplace_back(std::span(sliding.guards).subspan(g, 1));
    for (const model::Event& event : flow.system.events)
        resets.emplace_back(event, flow.system.own_dimension());
}

} // namespace trophic::orbit
