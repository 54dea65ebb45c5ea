#include "trophic/stochastic/job.hpp"

#include "trophic/cluster/pacer.hpp"

namespace trophic::stochastic {

Job::Pause Job::meet() {
    waiting_ = ranks() > 1;
    return pause();
}

void Job::begin(Task<bool> task) {
    paused_ = task_.emplace(std::move(task)).await_suspend(std::noop_coroutine());
    waiting_ = false;
}

void Job::run(double seconds) {
    const cluster::Stopwatch clock;
    const auto slices = [&] {
        do
            if (is_running() && !waiting_)
                paused_.resume();
        while (is_running() && !waiting_ && clock.seconds() < seconds);
    };
    if (world_ == nullptr)
        return slices();
    world_->together(slices);
    // The collective calls come at once, and no failure can come before them.
    if (ranks() > 1 && !world_->any(!waiting_)) {
        waiting_ = false;
        world_->together([&] { paused_.resume(); });
    }
}

std::uint64_t Job::ranks() const {
    return world_ != nullptr ? static_cast<std::uint64_t>(world_->size()) : 1;
}

std::pair<std::uint64_t, std::uint64_t> Job::share(std::uint64_t first, std::uint64_t last) const {
    const std::uint64_t rank = world_ != nullptr ? static_cast<std::uint64_t>(world_->rank()) : 0;
    return {first + (last - first) * rank / ranks(), first + (last - first) * (rank + 1) / ranks()};
}

void Job::merge(std::span<Summary> total, std::span<const Summary> lists) const {
    const auto merge_all = [](std::span<Summary> sums, std::span<const Summary> parts) {
        for (std::size_t k = 0; k < parts.size(); ++k)
            sums[k % sums.size()].merge(parts[k]);
    };
    if (ranks() == 1)
        return merge_all(total, lists);
    // Each rank merges one slice of all the lists.
    std::vector<std::vector<double>> outgoing(ranks());
    for (std::size_t list = 0; list < lists.size(); list += total.size())
        for (std::size_t r = 0; r < ranks(); ++r) {
            const std::size_t first = total.size() * r / ranks();
            pack(lists.subspan(list + first, total.size() * (r + 1) / ranks() - first),
                 outgoing[r]);
        }
    const auto [first, last] = share(0, total.size());
    const std::span<Summary> own = total.subspan(first, last - first);
    merge_all(own, unpack(world_->exchange(outgoing)));
    std::vector<double> merged;
    pack(own, merged);
    std::ranges::copy(unpack(world_->exchange(std::vector(ranks(), merged))), total.begin());
}

void Job::sum(std::span<std::uint64_t> counts) const {
    if (ranks() > 1)
        world_->sum(counts);
}

} // namespace trophic::stochastic
