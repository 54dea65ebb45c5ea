#include "solver.hpp"

#include "statistics.hpp"

namespace trophic::analysis::sweep::noisy {

using stochastic::Halving;

void BatchSolver::begin_batch(survey::JobQueue& queue) {
    // Longer than the master takes to send more jobs.
    constexpr double patience_seconds = 4e-3;
    const auto fullest = [&] {
        return std::ranges::max_element(waiting_, {},
                                        [](const auto& entry) { return entry.second.size(); });
    };
    while (waiting_.empty() || fullest()->second.size() < observer_.lanes()) {
        const std::optional<std::uint64_t> job = queue.next_job();
        if (!job && (waiting_.empty() || since_last_job_.seconds() < patience_seconds))
            return;
        if (!job)
            break;
        enqueue({*job, question_.noise->halving(question_.noise->origin(*job), 0, question_.lag)});
        since_last_job_ = {};
    }
    // Of batches that are not full, that with the longest step may yet fill the others.
    const auto chosen =
        fullest()->second.size() < observer_.lanes() ? std::prev(waiting_.end()) : fullest();
    std::vector<Point>& points = chosen->second;
    const auto first =
        points.end() - static_cast<std::ptrdiff_t>(std::min(points.size(), observer_.lanes()));
    batch_.assign(first, points.end());
    points.erase(first, points.end());
    if (points.empty())
        waiting_.erase(chosen);
    job_.begin(run_batch());
}

stochastic::Task<bool> BatchSolver::run_batch() {
    using Role = stochastic::Steps::Role;
    std::vector<stochastic::Origin> origins;
    for (const Point& point : batch_)
        origins.push_back(question_.noise->origin(point.number));
    const double step = batch_[0].halving.step;
    if (batch_[0].halving.state != Halving::State::searching) {
        seen_ = co_await observer_.observe(job_, origins, {step, Role::alone});
        co_return true;
    }
    const std::vector<Series> coarse =
        co_await observer_.observe(job_, origins, {step, Role::coarse});
    seen_ = co_await observer_.observe(job_, origins, {step, Role::fine});
    for (std::size_t k = 0; k < batch_.size(); ++k)
        batch_[k].halving.judge(compare(coarse[k], seen_[k]), !coarse[k].finite || !seen_[k].finite,
                                question_.noise->tolerance);
    co_return true;
}

void BatchSolver::work(survey::JobQueue& queue) {
    if (batch_.empty())
        begin_batch(queue);
    job_.run(0);
    if (job_.is_running())
        return;
    for (std::size_t k = 0; k < batch_.size(); ++k) {
        if (batch_[k].halving.state == Halving::State::searching)
            enqueue(batch_[k]);
        else
            layout_.write(seen_[k], batch_[k].halving, queue.record(batch_[k].number));
    }
    batch_.clear();
}

} // namespace trophic::analysis::sweep::noisy
