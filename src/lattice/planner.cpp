#include "planner.hpp"

#include "stages.hpp"
#include "stencil.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::lattice {

using model::Expr;
using model::InputError;
using model::Role;

namespace {

constexpr std::size_t most_stages = 100000;
/// Fusing more passes crosses memory less often, but repeats more work in the halo, and the
/// temporary rows outgrow the cache.
constexpr std::int64_t longest_reach = 24;
constexpr std::size_t most_passes = 32;

bool varies_in_space_alone(Expr formula) {
    return !formula.uses(Role::variable) && !formula.uses(Role::time) &&
           !formula.uses(Role::argument) && !formula.uses(Role::noise);
}

bool is_long(const FusedPass& fused) {
    std::int64_t reach = 0;
    for (const Pass& pass : fused.passes) {
        std::int64_t furthest = 0;
        for (const Pass::Read& read : pass.reads)
            furthest = std::max({furthest, read.reach.dy, read.reach.dx});
        reach += furthest;
    }
    return reach >= longest_reach || fused.passes.size() >= most_passes;
}

} // namespace

Expr hoist(Expr formula, std::vector<Expr>& fixed_fields) {
    const auto as_field = [&](Expr part) {
        if (!part.uses(Role::field))
            return part;
        const auto index =
            static_cast<std::size_t>(std::ranges::find(fixed_fields, part) - fixed_fields.begin());
        if (index == fixed_fields.size())
            fixed_fields.push_back(part);
        return Expr(model::Symbol{Role::field, index});
    };
    if (varies_in_space_alone(formula))
        return as_field(formula);
    const auto rule = [&](Expr node, std::span<const Expr> rebuilt) -> std::optional<Expr> {
        if (varies_in_space_alone(node) || rebuilt.empty())
            return node;
        std::vector<Expr> operands;
        for (std::size_t i = 0; i < rebuilt.size(); ++i)
            operands.push_back(varies_in_space_alone(node[i]) ? as_field(node[i]) : rebuilt[i]);
        return Expr::make(node.op(), operands, node.function());
    };
    return model::rewrite({&formula, 1}, rule)[0];
}

Planner::Planner(const Recipe& whole_recipe, std::span<const double> coordinates, Plan& result)
    : recipe(whole_recipe), plan(result), coordinates_(coordinates) {
    begin_fused_pass();
}

void Planner::follow(std::span<const Stage> stages) {
    for (const Stage& stage : stages) {
        if (++stages_followed_ > most_stages)
            throw InputError(stage.source, fmt::format("a generation has at most {} stages, "
                                                       "repeats included",
                                                       most_stages));
        // A stage that moves nothing needs no halo, so it can always join the passes before it.
        if (is_long(fused_) && (stage.kind->moves() || fused_.passes.size() > most_passes))
            end_fused_pass();
        stage_ = stage.source;
        stage.kind->plan(stage, *this);
    }
}

void Planner::begin_fused_pass() {
    fused_ = {};
    current_.clear();
    for (std::size_t variable = 0; variable < recipe.system.dimension(); ++variable) {
        current_.push_back(variable);
        fused_.fields.push_back({FieldStorage::Kind::variable, variable});
    }
    fused_.fields.push_back({FieldStorage::Kind::inside});
}

void Planner::end_fused_pass() {
    if (fused_.passes.empty())
        return;
    for (std::size_t variable = 0; variable < current_.size(); ++variable)
        if (current_[variable] != variable)
            settle(variable);
    schedule(fused_);
    plan.fused_passes.push_back(std::move(fused_));
    begin_fused_pass();
}

/// Has the variable's last field written over its first. A pass that reads other sites of the
/// first cannot do that, so a copy follows it.
void Planner::settle(std::size_t variable) {
    const Pass& writer = *std::ranges::find_if(fused_.passes, [&](const Pass& pass) {
        return std::ranges::count(pass.writes, current_[variable]) > 0;
    });
    if (std::ranges::any_of(writer.reads, [&](const Pass::Read& read) {
            return read.field == variable && read.reach != Offset{};
        }))
        update({&variable, 1}, formula_pass(localise(std::array{model::variable(variable)})));
    fused_.fields[current_[variable]] = {FieldStorage::Kind::variable, variable};
}

Expr Planner::at_point(Expr formula) const {
    return substitute(formula, [&](model::Symbol symbol) {
        return symbol.role == Role::parameter ? Expr(coordinates_[symbol.index]) : Expr(symbol);
    });
}

double Planner::number(const Stage::Argument& argument, std::string_view what) const {
    const std::optional<double> value = at_point(argument.formula).constant();
    if (!value)
        throw InputError(argument.source, fmt::format("{} must be one number for the whole "
                                                      "lattice: a formula of parameters alone",
                                                      what));
    if (const Limits limits{std::string(what), 0}; !limits.admit(*value))
        throw InputError(argument.source, limits.complaint(*value));
    return *value;
}

void Planner::constrain(const Stage::Argument& value, const Limits& limits) {
    const auto is_same = [&](const Plan::Constraint& constraint) {
        return constraint.value.formula == value.formula && constraint.limits.what == limits.what;
    };
    if (const auto number = value.formula.constant()) {
        if (!limits.admit(*number))
            throw InputError(value.source, limits.complaint(*number));
    } else if ((varies_in_space_alone(value.formula) || value.formula.uses(Role::noise)) &&
               std::ranges::none_of(plan.constraints, is_same)) {
        plan.constraints.push_back({value, limits});
    }
}

void Planner::caution(const std::string& reason) {
    const std::string text = fmt::format("{} is slow: {}", stage_.text, reason);
    if (std::ranges::count(plan.cautions, text, &Plan::Caution::text) == 0)
        plan.cautions.push_back({stage_, text});
}

FieldId Planner::fresh() {
    fused_.fields.push_back({FieldStorage::Kind::temporary});
    return fused_.fields.size() - 1;
}

FieldId Planner::field_of(model::Symbol symbol) {
    if (symbol.role == Role::variable)
        return current_[symbol.index];
    for (FieldId field = 0; field < fused_.fields.size(); ++field)
        if (fused_.fields[field].kind == FieldStorage::Kind::fixed &&
            fused_.fields[field].index == symbol.index)
            return field;
    fused_.fields.push_back({FieldStorage::Kind::fixed, symbol.index});
    return fused_.fields.size() - 1;
}

FieldId Planner::field_of(Expr formula) {
    const SiteFormulas site = localise({&formula, 1});
    if (site.formulas[0].op() == model::Op::symbol && !site.reads.empty())
        return site.reads[0].field;
    Pass pass = formula_pass(site);
    pass.writes = {fresh()};
    add(pass);
    return pass.writes[0];
}

SiteFormulas Planner::localise(std::span<const Expr> formulas) {
    SiteFormulas site;
    for (const Expr formula : formulas)
        site.formulas.push_back(hoist(formula, plan.fixed_fields));
    for (const Expr node : model::nodes_of(site.formulas)) {
        if (node.op() == model::Op::symbol &&
            (node.uses(Role::variable) || node.uses(Role::field))) {
            site.symbols.push_back(node.symbol());
            site.reads.push_back({field_of(node.symbol())});
        }
    }
    return site;
}

void Planner::add(Pass pass) {
    pass.stage = stage_.text;
    pass.time = clock;
    fused_.passes.push_back(std::move(pass));
}

void Planner::update(std::span<const std::size_t> variables, Pass pass) {
    for (const std::size_t variable : variables) {
        current_[variable] = pass.writes.emplace_back(fresh());
        pass.watches.push_back({current_[variable], {recipe.model.equations[variable].name}});
    }
    add(std::move(pass));
}

} // namespace trophic::lattice
