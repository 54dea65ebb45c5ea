#pragma once

#include "ledger.hpp"
#include "trophic/analysis/pool_solver.hpp"

namespace trophic::analysis::sweep {

/// Computes each point from the initial values of the input. A job is a point.
class FreshSolver final : public PoolSolver {
public:
    FreshSolver(const Question& question, const Ledger& ledger)
        : PoolSolver(std::make_shared<orbit::Pool>(question.dynamics, question.variables.size())),
          question_(question), ledger_(ledger) {}

private:
    std::unique_ptr<orbit::Pilot> launch(std::uint64_t job) override;

    const Question& question_;
    const Ledger& ledger_;
};

} // namespace trophic::analysis::sweep
