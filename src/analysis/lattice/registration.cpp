#include "family.hpp"
#include "single.hpp"
#include "trophic/analysis/lattice/lattice.hpp"
#include "trophic/lattice/recipe.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace trophic::analysis {

Registration lattice_registration() {
    using Type = input::Key::Type;
    // clang-format off
    std::vector<input::Key> keys{
        {"lattice", "rows", Type::count, "1",
         "Sites from top to bottom. One row is a line."},
        {"lattice", "columns", Type::count, "",
         "Sites from left to right. Required."},
        {"lattice", "boundary", Type::choice, "reflecting",
         "Whether the edges turn movers back, take them, or wrap around.",
         {"reflecting", "absorbing", "periodic"}},
        {"lattice", "neighbourhood", Type::choice, "von-neumann",
         "Whether a site has 4 neighbours or 8. On a line it has 2.", {"von-neumann", "moore"}},
        {"lattice", "stages", Type::text, "",
         fmt::format("One generation, in order, from `{}`; a map's is plain `react`. Required, unless there is `[diffusion]` or `[advection]`.",
                     fmt::join(lattice::stage_usages(), "`, `"))},
        {"lattice", "spacing", Type::text, "",
         "With `[diffusion]` or `[advection]`, the side of a site. By default 1."},
        {"lattice", "snapshot_every", Type::text, "",
         "The generations, or without stages the time, between stored fields. The first and the last "
         "are always stored."},
        {"lattice", "snapshot_at", Type::text, "",
         "Further generations or times whose fields are stored, with commas between them."},
        {"lattice", "occupied_above", Type::non_negative, "1e-6",
         "The density above which a site counts as occupied. It also places a front."},
    };
    // clang-format on
    const auto make = [](input::Input& input, const store::Reader* stored) {
        return input.grid().axes.empty() ? spatial::make_single(input, stored)
                                         : spatial::make_family(input, stored);
    };
    return {"lattice",
            {Feature::lattice_fields, Feature::grid, Feature::design, Feature::forcing,
             Feature::series, Feature::timed_events, Feature::discrete_time, Feature::noise},
            std::move(keys),
            make};
}

} // namespace trophic::analysis
