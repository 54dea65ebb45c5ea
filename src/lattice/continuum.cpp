#include "continuum.hpp"

#include "stages.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::lattice {
namespace {

void caution_of_peclet_number(const Transport& transport, std::size_t i, const std::string& name,
                              Plan& plan) {
    const double diffusion = transport.diffusion[i].formula.constant().value_or(0);
    for (const Stage::Argument& velocity : {transport.velocity_x[i], transport.velocity_y[i]}) {
        const double speed = std::abs(velocity.formula.constant().value_or(0));
        if (diffusion > 0 && speed * transport.spacing > 2 * diffusion)
            return plan.cautions.push_back(
                {velocity.source,
                 fmt::format(
                     "the spacing is too coarse for this velocity: wherever {} changes sharply, "
                     "the "
                     "scheme spreads it more than its diffusion does (the cell Peclet number is "
                     "{:.3g}); set [lattice] spacing to at most {:.3g}",
                     name, speed * transport.spacing / diffusion, 2 * diffusion / speed)});
    }
}

} // namespace

std::int64_t reach_of(const Transport& transport) {
    const auto moves = [](const Stage::Argument& velocity) {
        return velocity.formula != model::Expr(0);
    };
    return std::ranges::any_of(transport.velocity_x, moves) ||
                   std::ranges::any_of(transport.velocity_y, moves)
               ? 2
               : 1;
}

Limits limits_of_diffusion(const std::string& variable) {
    return {"the diffusion coefficient of " + variable, 0, Limits::largest,
            "; it must be 0 or more, which max(..., 0) can make it"};
}

void plan_continuum(Planner& planner) {
    const Recipe& recipe = planner.recipe;
    Plan& plan = planner.plan;
    Continuum& continuum = plan.continuum.emplace(Continuum{
        recipe.system, recipe.transport.value(), recipe.stepping, recipe.model.variable_names()});
    const auto localise = [&](model::Expr& formula) {
        formula = hoist(planner.at_point(formula), plan.fixed_fields);
    };
    for (model::Expr& equation : continuum.system.equations)
        equation = planner.in_habitat(equation);
    continuum.system.events = in_habitat(recipe.system.events, recipe.habitat);
    continuum.system.each_formula(localise);
    Transport& transport = continuum.transport;
    for (std::size_t i = 0; i < continuum.names.size(); ++i) {
        for (Stage::Argument* coefficient :
             {&transport.diffusion[i], &transport.velocity_x[i], &transport.velocity_y[i]}) {
            const model::Expr here = planner.at_point(coefficient->formula);
            planner.constrain(
                {here.constant() ? here : planner.in_habitat(here), coefficient->source},
                coefficient == &transport.diffusion[i]
                    ? limits_of_diffusion(continuum.names[i])
                    : Limits{"the velocity of " + continuum.names[i]});
            localise(coefficient->formula);
        }
        caution_of_peclet_number(transport, i, continuum.names[i], plan);
    }
    if (!recipe.habitat.constant())
        plan.habitat = hoist(recipe.habitat, plan.fixed_fields).symbol().index;
    for (const model::Event& event : continuum.system.events)
        if (event.counter.uses(model::Role::field))
            throw model::InputError(
                event.source,
                "with [diffusion] or [advection], an event comes at the same time at every site");
}

} // namespace trophic::lattice
