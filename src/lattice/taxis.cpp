#include "stages.hpp"
#include "stencil.hpp"

#include <cmath>

// Taxis takes two passes: one finds each site's ratio u / m, the other gathers the ratios. A ratio
// is infinite where a site has movers but no cue around it, or too faint a cue to divide by. That
// shows in the gathered value, and only those sites are done again, the slow way.

namespace trophic::lattice {
namespace {

std::vector<Offset> neighbourhood(const Geometry& geometry) {
    std::vector<Offset> sites = geometry.neighbours();
    sites.push_back({});
    return sites;
}

/// Its first read is the cue, and it writes a ratio for each further read.
struct Ratios {
    Geometry geometry;

    Pass::Runner operator()(const Pass& pass, KernelCache& kernel_cache) const {
        const auto rule = [&](const Window& at) {
            const Lanes inverse =
                1 / sum_over(neighbourhood(geometry), [&](Offset d) { return at(0, d); });
            std::vector<Lanes> ratios;
            for (std::size_t mover = 1; mover < at.reads(); ++mover)
                ratios.push_back(select(at(mover) == Lanes(0), 0, at(mover) * inverse));
            return ratios;
        };
        return Stencil{"ratios", {}, rule}(pass, kernel_cache);
    }
};

struct Gather {
    enum Reads : std::size_t { ratio, cue, density, inside, habitat };
    Geometry geometry;

    [[nodiscard]] Lanes quickly(const Window& at) const {
        return at(cue) * sum_over(neighbourhood(geometry), [&](Offset d) { return at(ratio, d); });
    }

    /// By the definition, in which no share exceeds 1.
    [[nodiscard]] Lanes carefully(const Window& at) const {
        const std::vector<Offset> sites = neighbourhood(geometry);
        const Lanes equal_share = 1.0 / static_cast<double>(sites.size());
        return sum_over(sites, [&](Offset from) {
            const Lanes m = sum_over(sites, [&](Offset d) {
                return at(cue, {from.dy + d.dy, from.dx + d.dx});
            });
            Lanes shares = 1;
            if (at.reads() > habitat && from != Offset{})
                shares = at(habitat);
            else if (at.reads() > habitat)
                shares =
                    1 + sum_over(sites, [&](Offset d) {
                        return select(is_barred(geometry, at(inside, d), at(habitat, d)), 1, 0);
                    });
            else if (from == Offset{} && geometry.boundary == Boundary::reflecting)
                shares = 1 + sum_over(sites, [&](Offset d) { return 1 - at(inside, d); });
            return rounded(at(density, from) *
                           select(m > Lanes(0), at(cue) / m, shares * equal_share));
        });
    }

    Pass::Runner operator()(const Pass& pass, KernelCache& kernel_cache) const {
        const auto first_try = [&](const Window& at) { return std::vector{quickly(at)}; };
        const auto second_try = [&](const Window& at) {
            const codegen::Mask failed = !(abs(at.written(0)) < Lanes(INFINITY));
            const codegen::Memory result = codegen::scratch(1);
            result.store(0, at.written(0));
            when(any(failed),
                 [&] { result.store(0, select(failed, carefully(at), result.load())); });
            return std::vector{result.load()};
        };
        Pass::Runner quick = Stencil{"gather", {}, first_try}(pass, kernel_cache);
        if (pass.reads.size() <= density)
            return quick;
        return [quick, careful = Stencil{"gather again", {}, second_try}(pass, kernel_cache)](
                   const RowSegment& segment) { return quick(segment) && careful(segment); };
    }
};

/// The field of `mover` / m. If an earlier pass divides by the same m and the mover is ready by
/// then, that pass does this too: predators and their prey often follow one cue in turn.
FieldId plan_ratio(FieldId mover, FieldId cue, Planner& planner) {
    const FieldId ratio = planner.fresh();
    std::vector<Pass>& passes = planner.passes();
    const auto makes_mover = [&](const Pass& pass) {
        return std::ranges::count(pass.writes, mover) > 0;
    };
    const auto sums_cue = [&](const Pass& pass) {
        return pass.prepare.target<Ratios>() != nullptr && pass.reads[0].field == cue;
    };
    const auto mover_made = std::find_if(passes.rbegin(), passes.rend(), makes_mover);
    if (const auto twin = std::find_if(passes.rbegin(), mover_made, sums_cue); twin != mover_made) {
        twin->reads.push_back({mover});
        twin->writes.push_back(ratio);
        return ratio;
    }
    planner.add({.reads = {{cue, planner.recipe.geometry.reach(1)}, {mover}},
                 .writes = {ratio},
                 .watches = {{cue, {"the cue", 0}}},
                 .prepare = Ratios{planner.recipe.geometry},
                 .divisible = true});
    return ratio;
}

void plan_following(std::size_t variable, FieldId cue, Planner& planner) {
    const Geometry& geometry = planner.recipe.geometry;
    const FieldId mover = planner.current(variable);
    const Offset near = geometry.reach(1);
    Pass pass{.reads = {{plan_ratio(mover, cue, planner), near}, {cue}},
              .prepare = Gather{geometry},
              .divisible = true};
    // A mover that is its own cue is part of m, so its ratio is at most 1.
    if (mover != cue) {
        pass.reads[Gather::cue].reach = geometry.reach(2);
        pass.reads.insert(pass.reads.end(), {{mover, near}, {planner.inside(), near}});
        if (const std::optional<FieldId> habitat = planner.habitat())
            pass.reads.push_back({*habitat, near});
    }
    planner.update({&variable, 1}, pass);
}

} // namespace

void plan_taxis(const Stage& stage, Planner& planner) {
    const model::Expr cue = planner.in_habitat(stage.arguments[0].formula);
    planner.constrain({cue, stage.arguments[0].source}, {"the cue", 0});
    plan_following(stage.mover, planner.field_of(cue), planner);
}

void plan_aggregate(const Stage& stage, Planner& planner) {
    plan_following(stage.mover, planner.current(stage.mover), planner);
}

} // namespace trophic::lattice
