#include "trophic/analysis/space.hpp"

#include "trophic/analysis/stepping.hpp"
#include "trophic/input/raster.hpp"

#include <fmt/format.h>

namespace trophic::analysis {
namespace {

/// For the error of a step. It is usually far below that of the spacing.
constexpr double usual_tolerance_in_space = 1e-5;

std::int64_t read_lattice_side(input::Input& input, const std::string& key) {
    const input::Setting& side = input["lattice." + key];
    if (side.count() < 1 || side.count() > longest_scale)
        throw model::InputError(side.source, fmt::format("a lattice has from 1 to {} {}, not {}",
                                                         longest_scale, key, side.count()));
    return static_cast<std::int64_t>(side.count());
}

model::Expr habitat_of(const model::Model& model) {
    model::Expr habitat = 1;
    for (std::size_t k = 0; k < model.fields.size(); ++k) {
        const model::Expr cell(model::Symbol{model::Role::field, k});
        if (model.fields[k].kind == model::SpatialField::Kind::raster &&
            input::may_have_gaps(model.fields[k].source))
            habitat = habitat * apply(model::Op::less, apply(model::Op::abs, cell), HUGE_VAL);
    }
    return habitat;
}

} // namespace

lattice::Geometry read_geometry(input::Input& input, bool may_be_endless) {
    using lattice::Boundary;
    lattice::Geometry geometry{longest_scale, longest_scale};
    if (!may_be_endless || input.find("lattice.columns") != nullptr)
        geometry = {read_lattice_side(input, "rows"), read_lattice_side(input, "columns")};
    if (const std::string& edges = input["lattice.boundary"].word; edges != "reflecting")
        geometry.boundary = edges == "periodic" ? Boundary::periodic : Boundary::absorbing;
    geometry.moore = input["lattice.neighbourhood"].word == "moore";
    return geometry;
}

lattice::Recipe read_recipe(input::Input& input, const lattice::Geometry& geometry) {
    using model::InputError;
    // These come before the model is copied, since they may add fields to it.
    std::optional<lattice::Transport> transport = lattice::read_transport(input, geometry);
    std::vector<lattice::Stage> stages;
    if (!transport)
        stages = lattice::read_stages(input, input["lattice.stages"].source);
    else if (const input::Setting* given = input.find("lattice.stages"))
        throw InputError(given->source,
                         "stages cannot go together with [diffusion] or [advection]; leave out "
                         "stages, and trophic picks the steps, or write diffuse(u, mu) as a stage");
    if (const input::Setting* spacing = input.find("lattice.spacing");
        spacing && !transport && input.number(spacing->source) != 1)
        throw InputError(spacing->source,
                         "spacing belongs with [diffusion] or [advection]; stages measure "
                         "distance in sites");
    if (const input::Entry* method = input.document().find("solver", "method");
        transport && method != nullptr && !method->from_ode &&
        input["solver.method"].word != "auto")
        throw InputError(method->value,
                         "with [diffusion] or [advection], trophic picks the method and the steps; "
                         "leave out method, or write stages");
    if (transport && geometry.moore)
        throw InputError(input["lattice.neighbourhood"].source,
                         "the fluxes of [diffusion] and [advection] pass "
                         "between four neighbours; leave out neighbourhood");
    const orbit::Stepping stepping =
        transport ? read_stepping(input, usual_tolerance_in_space) : read_stepping(input);
    return {geometry,
            std::move(stages),
            {input.model(), input.grid().symbols()},
            input.model(),
            stepping,
            input["lattice.occupied_above"].number,
            {},
            std::move(transport),
            habitat_of(input.model())};
}

} // namespace trophic::analysis
