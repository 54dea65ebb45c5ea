#include "question.hpp"

#include "trophic/analysis/dispersion/dispersion.hpp"
#include "trophic/analysis/equilibrium_settings.hpp"
#include "trophic/analysis/space.hpp"
#include "trophic/lattice/plan.hpp"
#include "trophic/model/evaluator.hpp"

#include <fmt/format.h>

namespace trophic::analysis {
namespace dispersion {
namespace {

void require_uniform(model::Expr formula, const model::Source& source) {
    if (formula.uses(model::Role::field) || formula.uses(model::Role::time))
        throw model::InputError(
            source,
            fmt::format(
                "analysis = dispersion needs a model that is the same everywhere and always, "
                "but this varies with the {}",
                formula.uses(model::Role::field) ? "place" : "time"));
}

void require_uniform(std::span<const lattice::Stage> stages) {
    for (const lattice::Stage& stage : stages) {
        for (const auto& [formula, source] : stage.arguments)
            require_uniform(formula, source);
        require_uniform(stage.body);
    }
}

/// Without a side in `[box]`, a variable is sought up to a thousand times its initial value.
bifurcation::Box read_wide_box(input::Input& input, const model::System& system) {
    constexpr double reach = 1000;
    const std::vector<double> fields(input.model().fields.size(), 0.5);
    const std::vector<double> first_point = input.grid().coordinates(0);
    bifurcation::Box box;
    for (std::size_t i = 0; i < system.dimension(); ++i) {
        const double start =
            model::evaluate(system.initial[i], {.parameters = first_point, .fields = fields});
        const double high = reach * std::fmax(std::abs(start), 1);
        box.push_back(
            input.box()[i].value_or(solve::Range{system.is_density(i) ? 0 : -high, high}));
    }
    if (bifurcation::EquilibriumSearch::may_be_absent(system, box).size() >
        bifurcation::EquilibriumSearch::most_populations)
        return read_box(input);
    return box;
}

} // namespace

Question::Question(input::Input& input)
    : grid(input.grid()), recipe(read_recipe(input, read_geometry(input, /*may_be_endless=*/true))),
      names(input.model().variable_names()), box(read_wide_box(input, recipe.system)) {
    for (std::size_t i = 0; i < names.size(); ++i)
        require_uniform(recipe.system.equations[i], input.model().equations[i].source);
    require_uniform(recipe.stages);
    if (const std::optional<lattice::Transport>& transport = recipe.transport)
        for (const auto* list :
             {&transport->diffusion, &transport->velocity_x, &transport->velocity_y})
            for (const auto& [formula, source] : *list)
                require_uniform(formula, source);
    for (const input::Axis& axis : grid.axes)
        if (!axis.symbol || axis.symbol->role == model::Role::variable)
            throw model::InputError(
                axis.source,
                "the ripples on an equilibrium do not depend on the start or the seed");
    // A plan checks the arguments of the stages.
    for (const std::uint64_t point : {std::uint64_t{0}, grid.size() - 1})
        if (const lattice::Plan plan(recipe, grid.coordinates(point));
            !recipe.transport && !plan.reacts)
            throw model::InputError(input["lattice.stages"].source,
                                    "analysis = dispersion needs react among the stages");
    note_thresholds(input, recipe.system);
}

} // namespace dispersion

Registration dispersion_registration() {
    return {"dispersion",
            {Feature::lattice_fields, Feature::grid, Feature::design, Feature::discrete_time},
            {},
            [](input::Input& input, const store::Reader*) {
                return input.grid().axes.empty() ? dispersion::make_single(input)
                                                 : dispersion::make_region(input);
            }};
}

} // namespace trophic::analysis
