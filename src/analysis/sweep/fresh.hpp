#pragma once

#include "ledger.hpp"
#include "trophic/orbit/pool.hpp"

namespace trophic::analysis::sweep {

/// Computes each point from the initial values of the input. A job is a point.
class FreshSolver final : public survey::Solver {
public:
    FreshSolver(const Question& question, const Ledger& ledger)
        : question_(question), ledger_(ledger),
          pool_(question.dynamics, question.variables.size()) {}

    void work(survey::Desk& desk) override;
    [[nodiscard]] bool busy() const override { return !pool_.empty(); }

private:
    const Question& question_;
    const Ledger& ledger_;
    orbit::Pool pool_;
    survey::Desk* desk_ = nullptr;
};

} // namespace trophic::analysis::sweep
