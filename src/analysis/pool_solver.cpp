#include "trophic/analysis/pool_solver.hpp"

namespace trophic::analysis {

void PoolSolver::work(survey::Desk& desk) {
    desk_ = &desk;
    pool_->advance([&] {
        const std::optional<std::uint64_t> job = desk.next_job();
        if (std::unique_ptr<orbit::Pilot> pilot = job ? launch(*job) : nullptr)
            pool_->add(std::move(pilot));
        return job.has_value();
    });
}

} // namespace trophic::analysis
