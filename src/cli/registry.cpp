#include "registry.hpp"

#include "trophic/analysis/basins/basins.hpp"
#include "trophic/analysis/continuation/continuation.hpp"
#include "trophic/analysis/dispersion/dispersion.hpp"
#include "trophic/analysis/ensemble/ensemble.hpp"
#include "trophic/analysis/equilibria/equilibria.hpp"
#include "trophic/analysis/fit/fit.hpp"
#include "trophic/analysis/lattice/lattice.hpp"
#include "trophic/analysis/persistence/persistence.hpp"
#include "trophic/analysis/phase_plane/phase_plane.hpp"
#include "trophic/analysis/slow_fast/slow_fast.hpp"
#include "trophic/analysis/sweep/sweep.hpp"
#include "trophic/analysis/trajectory/trajectory.hpp"
#include "trophic/input/plot_options.hpp"

namespace trophic::cli {

std::span<const analysis::Registration> analyses() {
    static const std::vector<analysis::Registration> all{
        analysis::trajectory_registration(),  analysis::sweep_registration(),
        analysis::basins_registration(),      analysis::lattice_registration(),
        analysis::equilibria_registration(),  analysis::continuation_registration(),
        analysis::phase_plane_registration(), analysis::slow_fast_registration(),
        analysis::persistence_registration(), analysis::fit_registration(),
        analysis::ensemble_registration(),    analysis::dispersion_registration(),
    };
    return all;
}

std::span<const input::Key> all_keys() {
    static const std::vector<input::Key> keys = [] {
        std::vector<std::string> names;
        for (const analysis::Registration& analysis : analyses())
            names.push_back(analysis.name);
        std::vector<input::Key> list = input::common_keys(names);
        for (const analysis::Registration& analysis : analyses())
            list.insert(list.end(), analysis.keys.begin(), analysis.keys.end());
        std::ranges::copy(input::plot_keys(), std::back_inserter(list));
        return list;
    }();
    return keys;
}

} // namespace trophic::cli
