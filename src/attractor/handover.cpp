#include "trophic/attractor/handover.hpp"

namespace trophic::attractor {
namespace {

constexpr double nudge = 1e-4;

void nudge_off(solve::Vector& state, const Fate& fate, std::span<const double> initial,
               const std::vector<bool>& population) {
    const solve::Matrix push = orbit::general_frame(state.size(), 1);
    for (std::size_t i = 0; i < state.size(); ++i) {
        const double reach = fate.range[i].magnitude();
        if (reach < nudge * std::abs(initial[i]) &&
            (!fate.survives[i] || fate.regime == Regime::undecided))
            state[i] = nudge * initial[i];
        state[i] +=
            nudge * push(i, 0) * (population[i] ? state[i] : std::max(reach, std::abs(state[i])));
    }
}

} // namespace

orbit::Task<Handover> settle_onwards(orbit::Helm& helm, const Inquiry& inquiry,
                                     orbit::Dynamics::Point start, solve::Vector end) {
    const solve::Vector initial = start.state;
    if (!end.empty() && solve::all_finite(end))
        start.state = std::move(end);
    Handover handover;
    handover.fate = co_await settle(helm, inquiry, start);
    const Fate& fate = handover.fate;
    if (fate.state.empty())
        co_return handover;

    solve::Vector state = fate.state;
    if (const double period = start.forcing_period; period > 0) {
        const double goal = std::ceil(fate.time / period) * period;
        start.state = state;
        helm->start(start, goal, fate.time);
        const bool arrived = co_await orbit::glide_to(helm, goal);
        if (!arrived)
            co_return handover;
        state = helm->values();
    }
    nudge_off(state, fate, initial, helm->dynamics().system().population);
    handover.end = std::move(state);
    co_return handover;
}

} // namespace trophic::attractor
