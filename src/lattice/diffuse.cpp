#include "stages.hpp"
#include "stencil.hpp"

namespace trophic::lattice {

void plan_diffuse(const Stage& stage, Planner& planner) {
    enum Reads : std::size_t { density, inside, habitat, varying_mu };
    const Geometry geometry = planner.recipe.geometry;
    const std::optional<double> fixed_mu = planner.at_point(stage.arguments[0].formula).constant();
    const model::Expr share = fixed_mu ? *fixed_mu : planner.in_habitat(stage.arguments[0].formula);
    const std::optional<FieldId> holes = planner.habitat();
    const Limits limits{
        "mu", 0, 1,
        "; take a shorter step in time, with repeat(n, diffuse(u, mu / n)), or write "
        "the equation with [diffusion]"};
    planner.constrain({share, stage.arguments[0].source}, limits);

    const auto rule = [geometry, fixed_mu, holes](const Window& at) {
        const std::vector<Offset> neighbours = geometry.neighbours();
        const Lanes mu = fixed_mu ? Lanes(*fixed_mu) : at(varying_mu);
        const auto leaving = [&](Offset d) {
            return fixed_mu ? at(density, d) : rounded(at(varying_mu, d) * at(density, d));
        };
        // Beyond a reflecting edge stands the site's own image. An even density then goes through
        // the same arithmetic at the edge as inland, and stays exactly even.
        const Lanes arriving = sum_over(neighbours, [&](Offset d) {
            if (holes)
                return select(is_barred(geometry, at(inside, d), at(habitat, d)), leaving({}),
                              leaving(d));
            return geometry.boundary == Boundary::reflecting
                       ? select(at(inside, d) > Lanes(0), leaving(d), leaving({}))
                       : leaving(d);
        });
        const Lanes each = fixed_mu.value_or(1) / static_cast<double>(neighbours.size());
        const Lanes result = (1 - mu) * at(density) + each * arriving;
        return std::vector{holes ? select(at(habitat) > 0, result, 0) : result};
    };
    const Offset reach = geometry.reach(1);
    Pass pass{.reads = {{planner.current(stage.mover), reach},
                        {planner.inside(), reach},
                        {holes.value_or(planner.inside()), holes ? reach : Offset{}}},
              .prepare = Stencil{"diffuse", {share}, rule},
              .divisible = true};
    if (!fixed_mu) {
        pass.reads.push_back({planner.field_of(share), reach});
        pass.watches.push_back({pass.reads.back().field, limits});
    }
    planner.update({&stage.mover, 1}, pass);
}

} // namespace trophic::lattice
