#pragma once

#include "record_layout.hpp"
#include "trophic/analysis/pool_solver.hpp"

namespace trophic::analysis::sweep {

/// Computes each point from the initial values of the input. A job is a point.
class FreshSolver final : public PoolSolver {
public:
    FreshSolver(const Question& question, const RecordLayout& layout)
        : PoolSolver(question.make_pool()), question_(question), layout_(layout) {}

private:
    std::unique_ptr<orbit::Controller> launch(std::uint64_t job) override;

    const Question& question_;
    const RecordLayout& layout_;
};

} // namespace trophic::analysis::sweep
