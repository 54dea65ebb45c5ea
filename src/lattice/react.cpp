#include "flow.hpp"
#include "noisy_reaction.hpp"
#include "stages.hpp"
#include "stencil.hpp"

#include <numeric>

namespace trophic::lattice {

std::vector<model::Event> in_habitat(std::vector<model::Event> events, model::Expr habitat) {
    for (model::Event& event : events)
        for (model::Event::Assignment& assignment : event.assignments)
            assignment.value = select(habitat, assignment.value, 0);
    return events;
}

void plan_react(const Stage& stage, Planner& planner) {
    const model::System& system = planner.recipe.system;
    const bool discrete = system.time().discrete();
    if (discrete != stage.arguments.empty())
        throw model::InputError(stage.source,
                                discrete ? "a map reacts in one step: write react, without a time"
                                         : "a flow reacts for a given time: write react(T)");
    std::vector<model::Expr> formulas;
    for (const model::Expr equation : system.equations)
        formulas.push_back(planner.in_habitat(equation));
    std::vector<std::size_t> variables(formulas.size());
    std::iota(variables.begin(), variables.end(), 0);
    if (planner.recipe.noisy) {
        const double time = discrete ? 1 : planner.number(stage.arguments[0], "the time");
        if (time > 0)
            planner.update(variables, plan_noisy_reaction(time, planner));
        planner.clock += time;
    } else if (discrete) {
        planner.update(variables, formula_pass(planner.localise(formulas)));
        planner.clock += 1;
    } else if (const double time = planner.number(stage.arguments[0], "the time"); time > 0) {
        std::ranges::transform(variables, std::back_inserter(formulas), model::variable);
        for (model::Event event : in_habitat(system.events, planner.recipe.habitat))
            event.each_formula(
                [&](model::Expr formula) { formulas.push_back(planner.at_point(formula)); });
        planner.update(variables, plan_flow(planner.localise(formulas), time, planner));
        planner.clock += time;
    }
}

} // namespace trophic::lattice
