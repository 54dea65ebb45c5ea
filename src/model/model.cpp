#include "trophic/model/model.hpp"

#include "trophic/model/noise.hpp"

#include <unordered_map>

namespace trophic::model {
namespace {

/// Expands definitions, each node once. The reader has already refused circular ones.
class Resolver {
public:
    Resolver(const Model& model, std::span<const Symbol> free, bool variables_start)
        : model_(model), variables_start_(variables_start) {
        for (std::size_t axis = 0; axis < free.size(); ++axis)
            if (definition_of(Expr(free[axis])) != nullptr)
                resolved_.emplace(Expr(free[axis]), parameter(axis));
    }

    Expr operator()(Expr formula) {
        // An explicit stack, since parameters may rest on each other to any depth.
        for (std::vector<Expr> open{formula}; !open.empty();)
            if (const Expr node = open.back(); resolved_.contains(node) || resolve(node, open))
                open.pop_back();
        return resolved_.at(formula);
    }

private:
    /// Resolves `node` if all that it rests on is resolved, and else adds what is not to `open`.
    bool resolve(Expr node, std::vector<Expr>& open) {
        const Expr* definition = definition_of(node);
        const auto needed = definition != nullptr ? std::span(definition, 1) : node.operands();
        std::vector<Expr> parts;
        for (const Expr part : needed) {
            if (const auto known = resolved_.find(part); known != resolved_.end())
                parts.push_back(known->second);
            else
                open.push_back(part);
        }
        if (parts.size() < needed.size())
            return false;
        if (definition != nullptr)
            resolved_.emplace(node, parts[0]);
        else
            resolved_.emplace(node,
                              parts.empty() ? node : Expr::make(node.op(), parts, node.function()));
        return true;
    }

    [[nodiscard]] const Expr* definition_of(Expr node) const {
        if (node.op() != Op::symbol)
            return nullptr;
        const auto [role, index] = node.symbol();
        if (role == Role::parameter)
            return &model_.parameters[index].formula;
        return role == Role::variable && variables_start_ ? &model_.initial[index].formula
                                                          : nullptr;
    }

    const Model& model_;
    bool variables_start_;
    std::unordered_map<Expr, Expr> resolved_;
};

} // namespace

std::vector<std::string> Model::variable_names() const {
    std::vector<std::string> names;
    for (const Definition& equation : equations)
        names.push_back(equation.name);
    return names;
}

void Model::each_drawing_formula(const std::function<void(Expr&)>& visit) {
    for (std::vector<Definition>* definitions : {&equations, &initial, &outputs})
        for (Definition& definition : *definitions)
            visit(definition.formula);
    for (Event& event : events)
        for (Event::Assignment& assignment : event.assignments)
            visit(assignment.value);
}

Model Model::skeleton() const {
    Model plain = *this;
    plain.noise_sources.clear();
    plain.wiener.clear();
    std::vector<Expr> formulas;
    plain.each_drawing_formula([&](Expr formula) { formulas.push_back(formula); });
    formulas = rewrite(formulas, [](Expr node, std::span<const Expr> u) {
        return node.op() == Op::sample ? std::optional(mean_of(distribution_of(node), u[1], u[2]))
                                       : std::nullopt;
    });
    auto next = formulas.begin();
    plain.each_drawing_formula([&](Expr& formula) { formula = *next++; });
    return plain;
}

Expr Model::resolve(Expr formula, std::span<const Symbol> free) const {
    return Resolver(*this, free, false)(formula);
}

std::vector<Expr> Model::resolve(std::span<const Definition> definitions,
                                 std::span<const Symbol> free) const {
    Resolver resolver(*this, free, false);
    std::vector<Expr> formulas;
    for (const Definition& definition : definitions)
        formulas.push_back(resolver(definition.formula));
    return formulas;
}

std::vector<Expr> Model::starts(std::span<const Symbol> free) const {
    Resolver resolver(*this, free, true);
    std::vector<Expr> formulas;
    for (std::size_t i = 0; i < dimension(); ++i)
        formulas.push_back(resolver(variable(i)));
    return formulas;
}

} // namespace trophic::model
