#include "stages.hpp"
#include "stencil.hpp"

namespace trophic::lattice {
namespace {

struct Diffusion {
    enum Reads : std::size_t { density, inside, habitat, varying_mu };

    Geometry geometry;
    model::Expr share;
    bool has_gaps;
    bool inland = false; ///< whether it may take every neighbour to be there

    std::vector<Lanes> operator()(const Window& at) const {
        const std::optional<double> fixed_mu = share.constant();
        const std::vector<Offset> neighbours = geometry.neighbours();
        const Lanes mu = fixed_mu ? Lanes(*fixed_mu) : at(varying_mu);
        const auto leaving = [&](Offset d) {
            return fixed_mu ? at(density, d) : rounded(at(varying_mu, d) * at(density, d));
        };
        // Beyond a reflecting edge stands the site's own image. An even density then goes through
        // the same arithmetic at the edge as inland, and stays exactly even.
        const Lanes arriving = sum_over(neighbours, [&](Offset d) {
            return inland ? leaving(d)
                          : select(is_barred(geometry, at(inside, d),
                                             at(has_gaps ? habitat : inside, d)),
                                   leaving({}), leaving(d));
        });
        const Lanes each = fixed_mu.value_or(1) / static_cast<double>(neighbours.size());
        const Lanes result = (1 - mu) * at(density) + each * arriving;
        return {has_gaps ? select(at(habitat) > 0, result, 0) : result};
    }

    /// All sites are first done as if inland, which is quicker, and those at a reflecting edge
    /// again.
    Pass::Runner operator()(const Pass& pass, KernelCache& kernel_cache) const {
        Pass::Runner careful = has_gaps || geometry.boundary == Boundary::reflecting
                                   ? Stencil{"diffuse at edges", {share}, *this}(pass, kernel_cache)
                                   : nullptr;
        if (has_gaps)
            return careful;
        Pass::Runner quick = Stencil{"diffuse", {share}, Diffusion{geometry, share, false, true}}(
            pass, kernel_cache);
        if (!careful)
            return quick;
        return [quick, careful, whole = geometry,
                shifted = std::vector<double*>()](const RowSegment& segment) mutable {
            constexpr std::int64_t rim = cluster::Patch::padding;
            const Range columns = segment.columns;
            if (columns.size() <= 2 * rim ||
                (whole.rows > 1 && (segment.row == 0 || segment.row == whole.rows - 1)))
                return careful(segment);
            bool alarm = quick(segment);
            if (columns.first == 0)
                alarm |= careful({segment.row, {0, 1}, segment.arrays});
            if (columns.last < whole.columns)
                return alarm;
            const std::int64_t skipped = (columns.size() - 1) / rim * rim;
            shifted.assign(segment.arrays.begin(), segment.arrays.end());
            std::for_each(shifted.begin(), shifted.end() - 1,
                          [&](double*& row) { row += skipped; });
            return careful({segment.row, {columns.first + skipped, columns.last}, shifted}) ||
                   alarm;
        };
    }
};

} // namespace

void plan_diffuse(const Stage& stage, Planner& planner) {
    const Geometry geometry = planner.recipe.geometry;
    const model::Expr written = planner.at_point(stage.arguments[0].formula);
    const model::Expr share = written.constant() ? written : planner.in_habitat(written);
    const Limits limits{
        "mu", 0, 1,
        "; take a shorter step in time, with repeat(n, diffuse(u, mu / n)), or write "
        "the equation with [diffusion]"};
    planner.constrain({share, stage.arguments[0].source}, limits);

    const std::optional<FieldId> habitat = planner.habitat();
    const Offset reach = geometry.reach(1);
    Pass pass{.reads = {{planner.current(stage.mover), reach}, {planner.inside(), reach}},
              .prepare = Diffusion{geometry, share, habitat.has_value()},
              .divisible = true};
    pass.reads.push_back({habitat.value_or(planner.inside()), habitat ? reach : Offset{}});
    if (!share.constant()) {
        pass.reads.push_back({planner.field_of(share), reach});
        pass.watches.push_back({pass.reads.back().field, limits});
    }
    planner.update({&stage.mover, 1}, pass);
}

} // namespace trophic::lattice
