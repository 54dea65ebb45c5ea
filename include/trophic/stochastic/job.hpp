#pragma once

#include "trophic/cluster/world.hpp"
#include "trophic/orbit/task.hpp"
#include "trophic/stochastic/summary.hpp"

namespace trophic::stochastic {

using orbit::Task;

/// A long computation that is written as straight-line code, and run a slice at a time.
///
/// Its task steps paths with `while (!paths.advance(goal)) co_await job.pause();`. With a `world`,
/// all ranks run the same task, each on its share of the replicates.
class Job {
public:
    explicit Job(const cluster::World* world = nullptr) : world_(world) {}

    struct Pause : std::suspend_always {
        Job* job;
        void await_suspend(std::coroutine_handle<> task) const { job->paused_ = task; }
    };
    Pause pause() { return {{}, this}; }
    /// Comes before collective calls. The task goes on when every rank has come here.
    Pause meet();

    /// Drops any earlier task.
    void begin(Task<bool> task);
    [[nodiscard]] bool is_running() const { return task_ && !task_->await_ready(); }
    /// Collective. Goes on for about this long, or to the end.
    void run(double seconds);

    /// This rank's share of the items from `first` to below `last`. Shares are in order of rank.
    [[nodiscard]] std::pair<std::uint64_t, std::uint64_t> share(std::uint64_t first,
                                                                std::uint64_t last) const;
    [[nodiscard]] std::uint64_t ranks() const;
    /// Collective. Each rank has some `lists` as long as `total`, one after another. They are all
    /// merged into it in order, so the sum is the same however they were shared out.
    void merge(std::span<Summary> total, std::span<const Summary> lists) const;
    /// Collective.
    void sum(std::span<std::uint64_t> counts) const;

private:
    const cluster::World* world_;
    std::optional<Task<bool>> task_;
    std::coroutine_handle<> paused_;
    bool waiting_ = false;
};

} // namespace trophic::stochastic
