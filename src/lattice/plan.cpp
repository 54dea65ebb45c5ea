#include "trophic/lattice/plan.hpp"

#include "continuum.hpp"
#include "wide_dispersal.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::lattice {
namespace {

/// Looks for a fault in a kernel that varies over the landscape, at as many sites of `rows` as can
/// be checked in a moment. The first generation checks every site.
void check_kernel(const Plan::Dispersal& dispersal, const Geometry& geometry,
                  const Landscape& landscape, Range rows) {
    constexpr double most_evaluations = 2e7;
    constexpr double evaluations_per_table = 200;
    const model::Expr formula = dispersal.formula.formula;
    if (dispersal.kernel || formula.uses(model::Role::variable) || formula.uses(model::Role::time))
        return;
    std::vector<model::Expr> fixed_fields;
    const model::Expr local = hoist(formula, fixed_fields);
    const Offset reach = geometry.reach(static_cast<std::int64_t>(dispersal.radius));
    const double cost =
        evaluations_per_table + static_cast<double>((2 * reach.dy + 1) * (2 * reach.dx + 1));
    const auto stride = static_cast<std::int64_t>(geometry.sites() * cost / most_evaluations) + 1;
    landscape.survey(
        fixed_fields, rows, {0, geometry.columns}, [&](auto row, auto column, auto values) {
            if ((row * geometry.columns + column) % stride != 0)
                return;
            const model::Expr here = substitute(local, [&](model::Symbol s) {
                return s.role == model::Role::field ? model::Expr(values[s.index]) : model::Expr(s);
            });
            model::Source place = dispersal.formula.source;
            place.file = fmt::format("{}: at row {}, column {}", place.place(), row, column);
            place.line = 0;
            tabulate({here, place}, dispersal.radius, geometry);
        });
}

} // namespace

std::string Limits::complaint(double value, const std::string& place) const {
    if (!std::isfinite(value))
        return fmt::format("{} is not finite ({}){}", what, std::isnan(value) ? NAN : value, place);
    if (high < largest)
        return fmt::format("{} is {}, outside [{}, {}]{}{}", what, value, low, high, place,
                           value > high ? advice : "");
    return value < 0 ? fmt::format("{} is negative ({}){}{}", what, value, place, advice)
                     : what + " is zero" + place;
}

Plan::Plan(const Recipe& recipe, std::span<const double> coordinates, std::uint64_t key)
    : geometry(recipe.geometry), noise_key(key) {
    Planner planner(recipe, coordinates, *this);
    for (std::size_t i = 0; i < recipe.system.dimension(); ++i) {
        const model::Definition& written = recipe.model.initial[i];
        initial.push_back(
            planner.in_habitat((recipe.noisy ? recipe.noisy->system : recipe.system).initial[i]));
        planner.constrain({initial.back(), written.source},
                          {"the initial value of " + written.name});
    }
    if (recipe.transport)
        plan_continuum(planner);
    planner.follow(recipe.stages);
    planner.end_fused_pass();
    reacts = planner.clock > 0;
    generation_time = reacts ? planner.clock : 1;
}

void Plan::check(const Landscape& landscape, Range rows) const {
    std::vector<model::Expr> formulas;
    for (const Constraint& constraint : constraints)
        formulas.push_back(constraint.value.formula);
    const auto judge = [&](std::int64_t row, std::int64_t column, std::span<const double> values) {
        for (std::size_t i = 0; i < values.size(); ++i)
            if (!constraints[i].limits.admit(values[i]))
                throw model::InputError(
                    constraints[i].value.source,
                    constraints[i].limits.complaint(
                        values[i], fmt::format(" at row {}, column {}", row, column)));
    };
    if (!constraints.empty())
        landscape.survey(formulas, rows, {0, geometry.columns}, judge);
    for (const Dispersal& dispersal : dispersals)
        check_kernel(dispersal, geometry, landscape, rows);
}

cluster::Domain::Shape Plan::shape() const {
    cluster::Domain::Shape shape{geometry.rows, geometry.columns, geometry.periodic(), 0, 0};
    for (const FusedPass& fused : fused_passes) {
        for (const Offset need : fused.needs) {
            shape.halo_rows = std::max(shape.halo_rows, need.dy);
            shape.halo_columns = std::max(shape.halo_columns, need.dx);
        }
    }
    if (continuum) {
        const Offset reach = geometry.reach(reach_of(continuum->transport));
        shape.halo_rows = reach.dy;
        shape.halo_columns = reach.dx;
    }
    Offset widest{-1, -1};
    for (const FusedPass& fused : fused_passes)
        if (fused.wide)
            widest = {std::max(widest.dy, fused.needs[0].dy),
                      std::max(widest.dx, fused.needs[0].dx)};
    if (widest.dy >= 0) {
        const Offset tile = tile_for(widest, geometry);
        shape.tile_rows = tile.dy;
        shape.tile_columns = tile.dx;
    }
    return shape;
}

double Plan::bytes(int ranks) const {
    const cluster::Patch patch = shape().largest_patch(ranks);
    std::int64_t most_temporary = 0;
    for (const FusedPass& fused : fused_passes)
        most_temporary = std::max(most_temporary, temporary_rows(fused, patch));
    // A checkpoint keeps the generation before, to tell how much changes.
    auto whole_fields =
        static_cast<double>((continuum ? 5 : 2) * initial.size() + fixed_fields.size());
    double for_tiles = 0;
    for (const Dispersal& dispersal : dispersals) {
        if (!dispersal.kernel || !(habitat || is_wide(*dispersal.kernel)))
            continue;
        whole_fields += habitat ? 2 : 1;
        for_tiles +=
            bytes_for_tiles({shape().tile_rows, shape().tile_columns}, dispersal.kernel->reach);
    }
    return for_tiles + sizeof(double) * static_cast<double>(patch.pitch()) *
                           (whole_fields * static_cast<double>(patch.held_rows.size()) +
                            static_cast<double>(most_temporary));
}

} // namespace trophic::lattice
