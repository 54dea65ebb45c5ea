#include "fresh.hpp"

#include "trophic/attractor/settle.hpp"

namespace trophic::analysis::sweep {

std::unique_ptr<orbit::Pilot> FreshSolver::launch(std::uint64_t job) {
    const auto plan = [this, job](orbit::Helm& helm) {
        return attractor::settle(helm, question_.inquiry,
                                 question_.dynamics.point(question_.grid.coordinates(job)));
    };
    return orbit::voyage(plan, [this, job](const attractor::Fate& fate) {
        ledger_.write(fate, {}, desk().record(job));
    });
}

} // namespace trophic::analysis::sweep
