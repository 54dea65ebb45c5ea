#pragma once

#include "layout.hpp"

#include <map>

namespace trophic::analysis::sweep::noisy {

/// Runs points in batches that share a step. A point whose step is halved waits for another batch.
class BatchSolver final : public survey::Solver {
public:
    BatchSolver(const Question& question, const Layout& layout)
        : question_(question), layout_(layout), observer_(question) {}

    void work(survey::JobQueue& queue) override;
    [[nodiscard]] bool busy() const override { return !batch_.empty() || !waiting_.empty(); }

private:
    struct Point {
        std::uint64_t number;
        stochastic::Halving halving;
    };

    void enqueue(const Point& point) { waiting_[point.halving.step].push_back(point); }
    void begin_batch(survey::JobQueue& queue);
    stochastic::Task<bool> run_batch();

    const Question& question_;
    const Layout& layout_;
    Observer observer_;
    std::map<double, std::vector<Point>> waiting_; ///< by step
    cluster::Stopwatch since_last_job_;
    std::vector<Point> batch_;
    std::vector<Series> seen_; ///< of the batch
    stochastic::Job job_;
};

} // namespace trophic::analysis::sweep::noisy
