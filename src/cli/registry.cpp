#include "registry.hpp"

#include "trophic/analysis/lattice/lattice.hpp"
#include "trophic/analysis/sweep/sweep.hpp"

namespace trophic::cli {

std::span<const analysis::Registration> analyses() {
    static const std::vector<analysis::Registration> all{
        analysis::sweep_registration(),
        analysis::lattice_registration(),
    };
    return all;
}

} // namespace trophic::cli
