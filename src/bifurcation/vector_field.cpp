#include "trophic/bifurcation/vector_field.hpp"

#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>

namespace trophic::bifurcation {
namespace {

using model::Expr;
using model::Op;
using model::Role;
using model::Symbol;

/// g(u) / u for a call `g` that is zero at 0. Near there, the quotient's derivatives would cancel,
/// so it is taken as the mean of g' from 0 to u, by Gauss's rule with three points.
Expr mean_slope(Expr g) {
    // Below this the rule is exact to rounding, and above it a derivative loses two digits at most.
    constexpr double near_zero = 0.01;
    const double offset = std::sqrt(0.15);
    const model::LibraryFunction& function = model::library()[g.function()];
    const auto slope = [&](double share) {
        return function.slope(share * g[0], model::call(function.name, share * g[0]));
    };
    return select(apply(Op::less, apply(Op::abs, g[0]), near_zero),
                  (5 * (slope(0.5 - offset) + slope(0.5 + offset)) + 8 * slope(0.5)) / 18,
                  g / g[0]);
}

} // namespace

Expr per_head(Expr f, Symbol symbol) {
    const Expr x(symbol);
    const auto vanishes = [&](std::size_t i) { return model::vanishes_with(f[i], symbol); };
    const auto part = [&](std::size_t i) { return per_head(f[i], symbol); };
    if (f == x || f.constant() == 0.0)
        return f == x ? 1 : 0;
    if (f.op() == Op::negate)
        return -part(0);
    if ((f.op() == Op::add || f.op() == Op::subtract) && vanishes(0) && vanishes(1))
        return apply(f.op(), part(0), part(1));
    if (f.op() == Op::multiply && f[1] == x)
        return f[0];
    if ((f.op() == Op::multiply || f.op() == Op::divide) && vanishes(0))
        return apply(f.op(), part(0), f[1]);
    if (f.op() == Op::multiply && vanishes(1))
        return f[0] * part(1);
    if (f.op() == Op::power && vanishes(0))
        return part(0) * pow(f[0], f[1] - 1);
    if (f.op() == Op::select && vanishes(1) && vanishes(2))
        return select(f[0], part(1), part(2));
    if (f.op() == Op::call && vanishes(0) && !model::is_call(f, "cbrt"))
        return part(0) * mean_slope(f);
    // At x = 0, f'(x/2) has both the value and the slope of f(x)/x.
    const Expr limit = substitute(model::derivatives({&f, 1}, symbol)[0],
                                  [&](Symbol s) { return s == symbol ? x / 2 : Expr(s); });
    return select(x, f / x, limit);
}

namespace {

std::vector<Expr> rates_of(const model::System& system) {
    std::vector<Expr> rates = system.equations;
    for (std::size_t i = 0; i < rates.size(); ++i)
        if (system.population[i])
            rates[i] = per_head(rates[i], {Role::variable, i});
    return rates;
}

/// The rates and their derivatives, but for the zeros; `places` gets the position of each.
std::vector<Expr> tabulate(const std::vector<Expr>& rates, bool by_variables,
                           std::size_t parameters, std::vector<std::size_t>& places) {
    const std::size_t n = rates.size();
    std::vector<Expr> table;
    const auto add_column = [&](std::size_t column, std::span<const Expr> entries) {
        for (std::size_t i = 0; i < n; ++i) {
            if (entries[i] != Expr(0)) {
                places.push_back(column * n + i);
                table.push_back(entries[i]);
            }
        }
    };
    add_column(0, rates);
    for (std::size_t j = by_variables ? 0 : n; j < n + parameters; ++j)
        add_column(1 + j, model::derivatives(rates, j < n ? Symbol{Role::variable, j}
                                                          : Symbol{Role::parameter, j - n}));
    return table;
}

std::optional<codegen::Jacobian> jacobian_if_large(std::span<const Expr> rates) {
    if (!model::need_loops(rates))
        return {};
    return codegen::Jacobian(rates, model::Linearisation(rates));
}

} // namespace

Face::Face(std::size_t n, std::vector<std::size_t> missing) : absent(std::move(missing)) {
    std::ranges::sort(absent);
    for (std::size_t i = 0; i < n; ++i)
        if (!std::ranges::binary_search(absent, i))
            present.push_back(i);
}

Face Face::toggled(const model::VariableSet& members) const {
    std::vector<std::size_t> missing = absent;
    for (const std::size_t i : members)
        if (std::erase(missing, i) == 0)
            missing.push_back(i);
    return {present.size() + absent.size(), missing};
}

Vector Face::coordinates(std::span<const double> state) const {
    Vector values;
    for (const std::size_t i : present)
        values.push_back(state[i]);
    return values;
}

Vector Face::state(std::span<const double> coordinates) const {
    Vector values(present.size() + absent.size());
    for (std::size_t a = 0; a < present.size(); ++a)
        values[present[a]] = coordinates[a];
    return values;
}

VectorField::VectorField(model::System system, std::size_t parameters)
    : VectorField(system, rates_of(system), parameters) {}

VectorField::VectorField(model::System& system, const std::vector<Expr>& rates,
                         std::size_t parameters)
    : system_(std::move(system)), table_(dimension(), 1 + dimension() + parameters),
      factors_(dimension(), 1), jacobian_(jacobian_if_large(rates)),
      function_(tabulate(rates, !jacobian_, parameters, places_), jacobian_.has_value()),
      magnitudes_(model::rounding_bounds(rates)), results_(places_.size()) {}

std::vector<model::VariableSet> VectorField::absent_species(const Face& face) const {
    std::vector<model::VariableSet> species = system_.species();
    std::erase_if(species, [&](const model::VariableSet& members) {
        return !std::ranges::binary_search(face.absent, members[0]);
    });
    return species;
}

void VectorField::visit(std::span<const double> state, std::span<const double> parameters) {
    function_(state, parameters, 0, results_);
    const std::span<double> entries = table_.entries();
    for (std::size_t e = 0; e < places_.size(); ++e)
        entries[places_[e]] = results_[e];
    if (jacobian_) {
        jacobian_->visit(state, parameters, 0, table_.column(0));
        jacobian_->each_entry(
            [&](std::size_t i, std::size_t j, double slope) { table_(i, 1 + j) = slope; });
    }
    for (std::size_t i = 0; i < factors_.size(); ++i)
        factors_[i] = is_population(i) ? state[i] : 1;
}

Matrix VectorField::block(const model::VariableSet& variables) const {
    Matrix result(variables.size(), variables.size());
    for (std::size_t b = 0; b < result.columns(); ++b)
        for (std::size_t a = 0; a < result.rows(); ++a)
            result(a, b) = slope(variables[a], variables[b]);
    return result;
}

std::span<const double> VectorField::magnitudes(std::span<const double> state,
                                                std::span<const double> parameters) {
    return magnitudes_({.variables = state, .parameters = parameters});
}

} // namespace trophic::bifurcation
