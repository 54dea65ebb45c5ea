#include "fresh.hpp"

#include "trophic/attractor/settle.hpp"

namespace trophic::analysis::sweep {

void FreshSolver::work(survey::Desk& desk) {
    desk_ = &desk;
    pool_.advance([&] {
        const std::optional<std::uint64_t> job = desk.next_job();
        if (!job)
            return false;
        const auto plan = [this, point = *job](orbit::Helm& helm) {
            return attractor::settle(helm, question_.inquiry,
                                     point_of(question_.dynamics, question_.grid, point));
        };
        pool_.add(orbit::voyage(plan, [this, point = *job](const attractor::Fate& fate) {
            ledger_.write(fate, {}, desk_->record(point));
        }));
        return true;
    });
}

} // namespace trophic::analysis::sweep
