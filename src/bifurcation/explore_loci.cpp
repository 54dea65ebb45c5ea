#include "atlas.hpp"
#include "locus.hpp"

namespace trophic::bifurcation {
namespace {

void follow_locus(const Expedition& on, const Landmark& landmark, std::size_t free) {
    const Bifurcation type = landmark.point.type;
    Locus curve(on.domain, on.higher, landmark.face, type, landmark.invader);
    const Atlas::Family family{
        .absent = landmark.face.absent, .locus = type, .invader = landmark.invader};
    const std::optional<Node> start =
        on.tracer.settle(curve, curve.guess(landmark.point.solution, landmark.eigenvalue, free));
    if (!start || !on.atlas.wants(family, curve, *start))
        return;
    Path path = on.tracer.trace(curve, *start);
    const std::size_t branch = on.atlas.add(family, path);
    for (const Event& event : path.events) {
        SpecialPoint point{curve.meaning(*event.test), curve.describe(event.node), branch};
        if (const Complex z = curve.eigenvalue(event.node.u); z.imag() > 0)
            point.frequency = on.domain.field.is_flow() ? z.imag() : std::arg(z);
        on.atlas.add(std::move(point));
    }
    for (std::size_t side = 0; side < 2; ++side) {
        const Node& tip = path.tips[side];
        if (path.ends[side] == Ending::zero_frequency && std::abs(tip.limits.back().room) < 1e-9)
            on.atlas.add({curve.meaning_of_end(tip), curve.describe(tip), branch});
    }
}

} // namespace

void explore_loci(const Expedition& expedition, std::span<const Landmark> landmarks) {
    constexpr std::size_t lines = 7;
    for (const Landmark& landmark : landmarks)
        follow_locus(expedition, landmark, 0);
    for (std::size_t free = 0; free < 2; ++free) {
        const Range& across = expedition.domain.ranges[1 - free];
        Vector values{std::lerp(across.low, across.high, 1e-3),
                      std::lerp(across.low, across.high, 1 - 1e-3)};
        for (std::size_t k = 0; k < lines; ++k)
            values.push_back(level(across, k, lines));
        for (const double value : values) {
            Vector parameters = expedition.request.values;
            parameters[1 - free] = value;
            Atlas scratch(expedition.domain);
            const Expedition aside{expedition.domain, expedition.request, expedition.tracer,
                                   expedition.higher, scratch};
            for (const Landmark& landmark : explore_equilibria(aside, parameters, free, false))
                follow_locus(expedition, landmark, free);
        }
    }
}

} // namespace trophic::bifurcation
