#include "trophic/analysis/outputs.hpp"

#include "trophic/analysis/forcing_period.hpp"

#include <fmt/format.h>

namespace trophic::analysis {

Outputs::Outputs(const input::Input& input, std::span<const model::Symbol> free,
                 const store::Reader* stored) {
    constexpr int first_format = 3;
    if (store::version_of(stored) < first_format)
        return;
    formulas = input.model().resolve(input.outputs(), free);
    for (const model::Definition& output : input.outputs())
        names.push_back(output.name);
}

void Outputs::drop_if(input::Input& input, const std::function<bool(model::Expr)>& unfit) {
    for (std::ptrdiff_t k = 0; k < std::ssize(names);) {
        const auto place = static_cast<std::size_t>(k);
        if (!unfit(formulas[place])) {
            ++k;
            continue;
        }
        input.note(
            std::ranges::find(input.outputs(), names[place], &model::Definition::name)->source,
            fmt::format("analysis = {} leaves out the output '{}': it changes with t in a "
                        "way that the model does not; a trajectory records it",
                        input["run.analysis"].word, names[place]));
        names.erase(names.begin() + k);
        formulas.erase(formulas.begin() + k);
    }
}

void Outputs::drop_timed(input::Input& input) {
    drop_if(input, [](model::Expr formula) { return formula.uses(model::Role::time); });
}

orbit::Dynamics Outputs::watched_by(input::Input& input, const orbit::Dynamics& dynamics) {
    model::System system = dynamics.system();
    if (!system.forced)
        drop_timed(input);
    else if (system.forcing_period)
        drop_if(input, [&](model::Expr formula) {
            return !repeats_with_forcing(formula, dynamics, input.grid().coordinates(0));
        });
    if (formulas.empty())
        return dynamics;
    system.outputs = formulas;
    return {std::move(system), dynamics.stepping()};
}

solve::Vector Outputs::at(std::span<const double> state, std::span<const double> parameters) const {
    if (!evaluator_)
        evaluator_.emplace(formulas);
    const auto values = (*evaluator_)({.variables = state, .parameters = parameters});
    return {values.begin(), values.end()};
}

} // namespace trophic::analysis
