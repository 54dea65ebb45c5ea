#include "passage.hpp"

namespace trophic::attractor {

Passage::Passage(orbit::Orbit& orbit) : range(orbit.slots.n), integral(orbit.slots.n) {
    for (std::size_t i = 0; i < range.size(); ++i)
        range[i].include(orbit.value(i));
}

std::optional<double> Passage::note_turns(orbit::Orbit& orbit,
                                          std::optional<std::size_t> followed) {
    std::optional<double> result;
    for (std::size_t i = 0; i < range.size(); ++i) {
        if (const std::optional<double> turn = orbit.turn(i)) {
            range[i].include(*turn);
            result = i == followed ? turn : result;
        }
    }
    watch(orbit, followed);
    return result;
}

void Passage::watch(orbit::Orbit& orbit, std::optional<std::size_t> followed) const {
    for (std::size_t i = 0; i < range.size(); ++i) {
        Range known = range[i];
        if (!known_before.empty())
            known.include(known_before[i]);
        known = i == followed ? Range{} : known;
        orbit.watch_turns(i, known.low, known.high);
    }
}

void Passage::add(std::size_t i, const orbit::Tally& tally) {
    range[i].include(Range{tally.low, tally.high});
    integral[i] += tally.integral;
}

} // namespace trophic::attractor
