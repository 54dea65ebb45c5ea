#include "trophic/attractor/explorer.hpp"

#include "beat.hpp"
#include "lap.hpp"
#include "trophic/attractor/settle.hpp"

#include <numeric>

namespace trophic::attractor {
namespace {

constexpr std::size_t cloud_points = 8192;
constexpr std::size_t most_mirages = 8;

/// An attractor's points at each beat: once round a cycle, or a cloud's worth. It is a mirage if
/// the orbit diverges.
orbit::Task<Attractor> take_sample(orbit::Helm& helm, const Inquiry& inquiry,
                                   orbit::Dynamics::Point start, Fate fate) {
    const bool flow = helm->dynamics().is_flow();
    const bool cycle = fate.regime == Regime::periodic;
    Attractor found{cycle && drifts_along(helm->dynamics()) ? Attractor::Shape::loop
                                                            : Attractor::Shape::points};
    if (fate.regime == Regime::fixed_point)
        found.sample = fate.state;
    else if (!cycle)
        found.shape = Attractor::Shape::cloud;

    start.state = fate.state;
    helm->start(start, fate.time + inquiry.duration, fate.time);
    const bool loop = found.shape == Attractor::Shape::loop;
    const double end =
        cycle ? fate.time + fate.cycle_time * (flow && !loop ? 1 + 1e-6 : 1) : HUGE_VAL;
    // Steps crowd where a flow is fast, and so do the beats at which orbits are compared with this.
    Beat beat(*helm, start.forcing_period, cycle ? 1 : 7,
              loop ? fate.cycle_time / 256 : inquiry.duration);
    const std::size_t most = cycle ? SIZE_MAX : cloud_points * fate.state.size();
    const orbit::Mode glide;
    while (fate.regime != Regime::fixed_point && helm->time() < end && found.sample.size() < most) {
        beat.aim(*helm, end);
        const orbit::Call call = co_await helm.sail(glide);
        if (call.diverged || call.stalled) {
            found.shape = Attractor::Shape::mirage;
            break;
        }
        if (beat.struck(*helm))
            std::ranges::copy(helm->values(), std::back_inserter(found.sample));
    }
    if (found.sample.empty())
        found.sample = fate.state;
    found.fate = std::move(fate);
    co_return found;
}

/// Whether most of the beginning of a cloud's sample lies where its second half does.
bool is_revisited(const Attractor& cloud, std::span<const double> scale) {
    const std::size_t n = scale.size();
    Attractor later = cloud;
    later.sample.erase(later.sample.begin(),
                       later.sample.begin() + static_cast<std::ptrdiff_t>(cloud_points / 2 * n));
    const Hold hold(std::move(later), scale);
    constexpr std::size_t first_points = cloud_points / 32;
    std::size_t inside = 0;
    for (std::size_t k = 0; k < first_points; ++k)
        inside += hold.covers(std::span(cloud.sample).subspan(k * n, n), false) ? 1 : 0;
    return 2 * inside > first_points;
}

std::vector<std::size_t> still_unknown(std::span<const std::size_t> starts,
                                       std::span<const Destination> destinations) {
    std::vector<std::size_t> unknown;
    for (std::size_t k = 0; k < starts.size(); ++k)
        if (!destinations[k].hold && destinations[k].miss == Miss::unknown)
            unknown.push_back(starts[k]);
    return unknown;
}

} // namespace

template <class Result, class Plan>
std::vector<Result> Explorer::run_all(std::size_t count, Plan plan) {
    std::vector<Result> results(count);
    for (std::size_t k = 0; k < count; ++k)
        pool_.add(orbit::voyage([&plan, k](orbit::Helm& helm) { return plan(helm, k); },
                                [&results, k](Result result) { results[k] = std::move(result); }));
    while (!pool_.empty()) {
        pool_.advance();
        pause_();
    }
    return results;
}

bool Explorer::lasts(const Atlas& atlas, const orbit::Dynamics::Point& start,
                     const Attractor& cloud) {
    constexpr std::size_t orbits = 16;
    if (!is_revisited(cloud, atlas.scale()))
        return false;
    const auto n = static_cast<std::ptrdiff_t>(start.state.size());
    const Inquiry briefly{.duration = inquiry_.duration, .exponents = 1};
    const std::vector<Fate> fates = run_all<Fate>(orbits, [&](orbit::Helm& helm, std::size_t k) {
        orbit::Dynamics::Point point = start;
        std::copy_n(cloud.sample.begin() +
                        static_cast<std::ptrdiff_t>(k * (cloud_points / orbits)) * n,
                    n, point.state.begin());
        return settle(helm, briefly, point);
    });
    return std::ranges::none_of(fates, [](const Fate& fate) {
        return fate.regime == Regime::divergent ||
               (fate.regime <= Regime::periodic && fate.stability == Stability::stable);
    });
}

Attractor Explorer::chart(const Atlas& atlas, orbit::Dynamics::Point start, Fate fate) {
    Attractor found = run_all<Attractor>(1, [&](orbit::Helm& helm, std::size_t) {
        return take_sample(helm, inquiry_, start, fate);
    })[0];
    if (found.shape == Attractor::Shape::cloud && !lasts(atlas, start, found))
        found.shape = Attractor::Shape::mirage;
    return found;
}

void Explorer::explore(Atlas& atlas, std::span<const orbit::Dynamics::Point> starts,
                       std::size_t most) {
    const std::vector<Destination> destinations =
        run_all<Destination>(starts.size(), [&](orbit::Helm& helm, std::size_t k) {
            return find_destination(helm, atlas, inquiry_, starts[k]);
        });
    std::vector<std::size_t> unknown(starts.size());
    std::iota(unknown.begin(), unknown.end(), 0);
    unknown = still_unknown(unknown, destinations);

    while (!unknown.empty() && atlas.holds().size() - atlas.mirages() < most) {
        const std::size_t founder = unknown.front();
        unknown.erase(unknown.begin());
        Attractor found = chart(atlas, starts[founder], destinations[founder].fate);
        if (found.shape == Attractor::Shape::mirage && atlas.mirages() == most_mirages)
            continue;
        atlas.add(std::move(found));
        const std::vector<Destination> placed =
            run_all<Destination>(unknown.size(), [&](orbit::Helm& helm, std::size_t k) {
                return place(helm, atlas, inquiry_, starts[unknown[k]],
                             destinations[unknown[k]].fate);
            });
        unknown = still_unknown(unknown, placed);
    }
}

} // namespace trophic::attractor
