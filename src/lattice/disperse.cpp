#include "convolution.hpp"
#include "scatter.hpp"
#include "stages.hpp"
#include "wide_dispersal.hpp"

#include <fmt/format.h>

namespace trophic::lattice {

void plan_disperse(const Stage& stage, Planner& planner) {
    const Geometry& geometry = planner.recipe.geometry;
    const Stage::Argument kernel{planner.at_point(stage.arguments[0].formula),
                                 stage.arguments[0].source};
    const double radius = planner.number(stage.arguments[1], "the radius");
    // The table of weights then takes at most half a gigabyte, on a plane or on a line.
    const double widest = geometry.reach(1) == Offset{1, 1} ? 4000 : 1e7;
    if (radius > widest)
        throw model::InputError(
            stage.arguments[1].source,
            fmt::format("the radius is at most {:.0f}, not {}", widest, radius));

    std::vector<Plan::Dispersal>& known = planner.plan.dispersals;
    auto dispersal = std::ranges::find_if(known, [&](const Plan::Dispersal& other) {
        return other.formula.formula == kernel.formula && other.radius == radius;
    });
    if (dispersal == known.end()) {
        dispersal = known.insert(known.end(), {stage.source.text, kernel, radius});
        if (!kernel.formula.uses(model::Role::field) && !kernel.formula.uses(model::Role::time) &&
            !kernel.formula.uses(model::Role::variable))
            dispersal->kernel =
                std::make_shared<DispersalKernel>(tabulate(kernel, radius, geometry));
    }
    const bool has_gaps = !planner.recipe.habitat.constant();
    if (dispersal->kernel && (has_gaps || is_wide(*dispersal->kernel))) {
        planner.end_fused_pass();
        Plan& plan = planner.plan;
        plan.fused_passes.push_back(
            {.needs = {dispersal->kernel->reach}, .wide = {{stage.mover, dispersal->kernel}}});
        if (has_gaps)
            plan.habitat = hoist(planner.recipe.habitat, plan.fixed_fields).symbol().index;
        return;
    }
    if (has_gaps)
        throw model::InputError(kernel.source,
                                "with a raster that may have missing cells, a kernel must be "
                                "the same at every site and time");

    constexpr double most_offsets = 200;
    const Offset reach = geometry.reach(static_cast<std::int64_t>(radius));
    if (const auto offsets = static_cast<double>((2 * reach.dy + 1) * (2 * reach.dx + 1));
        !dispersal->kernel && offsets > most_offsets)
        planner.caution(fmt::format(
            "its kernel varies with the site or the time, so it is evaluated at about {:.0f} "
            "offsets "
            "for every site in every generation; a fixed kernel is at least ten times as fast",
            offsets));
    // Whatever is fused with a wide kernel, and comes before it, is done again in its halo.
    constexpr double short_radius = 4;
    if (radius > short_radius && planner.passes().size() > 1)
        planner.end_fused_pass();
    if (dispersal->kernel)
        planner.update({&stage.mover, 1},
                       convolution_pass(planner.current(stage.mover), dispersal->kernel, geometry));
    else
        plan_scatter(stage.mover, kernel.formula, radius, planner);
}

} // namespace trophic::lattice
