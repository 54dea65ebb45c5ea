#include "trophic/orbit/walker.hpp"

#include "trophic/orbit/voyage.hpp"

namespace trophic::orbit {
namespace {

Task<bool> step_by_step(Helm& helm, Mode mode, const Dynamics::Point& start, double horizon,
                        const Walker::Visitor& visit) {
    helm->start(start, horizon);
    if (!solve::all_finite(start.state) || !solve::all_finite(helm->rate()))
        co_return false;
    for (;;) {
        const std::optional<double> until = visit(*helm);
        if (!until || helm->time() >= horizon)
            co_return true;
        const double seen = helm->steps();
        helm->aim(std::min(*until, horizon), seen + 1);
        while (helm->steps() == seen) {
            const Call call = co_await helm.sail(mode);
            if (call.diverged || call.stalled)
                co_return false;
        }
    }
}

} // namespace

Walker::Walker(model::System system, Stepping stepping, bool trace)
    : dynamics(std::move(system), stepping), pool_(dynamics, 0, /*lone=*/true) {
    if (trace)
        mode_.tangents = 0;
}

bool Walker::walk(const Dynamics::Point& start, double horizon, const Visitor& visit) {
    bool sound = false;
    pool_.add(voyage([&](Helm& helm) { return step_by_step(helm, mode_, start, horizon, visit); },
                     [&](bool result) { sound = result; }));
    pool_.finish();
    return sound;
}

} // namespace trophic::orbit
