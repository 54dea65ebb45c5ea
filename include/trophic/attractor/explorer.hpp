#pragma once

#include "trophic/attractor/destination.hpp"

namespace trophic::attractor {

/// Adds to an atlas the attractors that some starts lead to.
///
/// Chaos is entered only after a test: sixteen orbits from points of it are followed for the whole
/// duration, and if one of them settles or diverges it is entered as a mirage.
class Explorer {
public:
    /// `pause` is called every few microseconds, and may throw to give up; the pool is then spoilt.
    Explorer(orbit::Pool& pool, const Inquiry& inquiry, std::function<void()> pause)
        : pool_(pool), inquiry_(inquiry), pause_(std::move(pause)) {}

    /// The starts share their parameters. The atlas ends with `most` attractors at most.
    void explore(Atlas& atlas, std::span<const orbit::Dynamics::Point> starts, std::size_t most);

private:
    /// Runs `plan(helm, k)` for each k below `count`, side by side, and gives the results in order.
    template <class Result, class Plan>
    std::vector<Result> run_all(std::size_t count, Plan plan);
    Attractor chart(const Atlas& atlas, orbit::Dynamics::Point start, Fate fate);
    bool lasts(const Atlas& atlas, const orbit::Dynamics::Point& start, const Attractor& cloud);

    orbit::Pool& pool_;
    const Inquiry& inquiry_;
    std::function<void()> pause_;
};

} // namespace trophic::attractor
