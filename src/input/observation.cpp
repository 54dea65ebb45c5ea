#include "indexed/instances.hpp"
#include "trophic/input/names.hpp"

namespace trophic::input {

model::Expr Names::observation(const model::Source& source, std::vector<model::Source>& columns) {
    columns_ = &columns;
    const model::Expr whole = parse(source, {});
    columns_ = nullptr;
    return whole;
}

model::Expr Names::change_of(const model::Source& name, model::Expr formula) const {
    using model::Role;
    const std::size_t n = model_.dimension();
    formula = instances_->formula(formula, name);
    return formula - substitute(formula, [&](model::Symbol symbol) {
               if (symbol.role == Role::argument || symbol.role == Role::field ||
                   (symbol.role == Role::variable && symbol.index >= n))
                   throw model::InputError(name, "change takes a formula of the model's own names, "
                                                 "without a column or another change");
               if (symbol.role == Role::time)
                   return model::Expr(model::Symbol{Role::field, 0});
               return symbol.role == Role::variable ? model::variable(n + symbol.index)
                                                    : model::Expr(symbol);
           });
}

} // namespace trophic::input
