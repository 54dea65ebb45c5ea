#include "trophic/model/model.hpp"

#include "trophic/model/calculus.hpp"

#include <algorithm>
#include <unordered_map>

namespace trophic::model {
namespace {

/// Expands definitions, each once. The reader has already refused circular ones.
class Resolver {
public:
    Resolver(const Model& model, std::span<const Symbol> free, bool variables_start)
        : model_(model), free_(free), variables_start_(variables_start) {}

    Expr operator()(Expr formula) {
        return substitute(formula, [this](Symbol symbol) { return meaning(symbol); });
    }

private:
    Expr meaning(Symbol symbol) {
        const Expr itself(symbol);
        const bool starts = symbol.role == Role::variable && variables_start_;
        if (symbol.role != Role::parameter && !starts)
            return itself;
        if (const auto axis = std::ranges::find(free_, symbol); axis != free_.end())
            return parameter(static_cast<std::size_t>(axis - free_.begin()));
        if (const auto known = expanded_.find(itself); known != expanded_.end())
            return known->second;
        const Expr value =
            (*this)((starts ? model_.initial : model_.parameters)[symbol.index].formula);
        return expanded_.emplace(itself, value).first->second;
    }

    const Model& model_;
    std::span<const Symbol> free_;
    bool variables_start_;
    std::unordered_map<Expr, Expr> expanded_;
};

} // namespace

std::vector<std::string> Model::variable_names() const {
    std::vector<std::string> names;
    for (const Definition& equation : equations)
        names.push_back(equation.name);
    return names;
}

Expr Model::resolve(Expr formula, std::span<const Symbol> free) const {
    return Resolver(*this, free, false)(formula);
}

Expr Model::start(std::size_t variable, std::span<const Symbol> free) const {
    return Resolver(*this, free, true)(model::variable(variable));
}

System::System(const Model& model, std::span<const Symbol> free) : kind(model.kind) {
    for (std::size_t i = 0; i < model.dimension(); ++i) {
        equations.push_back(model.resolve(model.equations[i].formula, free));
        initial.push_back(model.start(i, free));
        population.push_back(vanishes_with(equations[i], {Role::variable, i}));
        forced = forced || equations[i].uses(Role::time);
    }
    if (forced && model.forcing_period)
        forcing_period = model.resolve(*model.forcing_period, free);
}

} // namespace trophic::model
