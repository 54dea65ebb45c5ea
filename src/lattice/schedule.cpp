#include "trophic/lattice/plan.hpp"

namespace trophic::lattice {
namespace {

void set_lags(Leg& leg) {
    // At tick k a pass computes row k - lag. Row 0 of a plane is written at the tick `written`,
    // and read for the last time so far at `last_read`.
    std::vector<std::int64_t> written(leg.planes.size(), 0);
    std::vector<std::int64_t> last_read(leg.planes.size(), 0);
    std::vector<Pass*> last_reader(leg.planes.size());
    for (Pass& pass : leg.passes) {
        for (const Pass::Read& read : pass.reads)
            pass.lag = std::max(pass.lag, written[read.plane] + read.reach.dy);
        for (const Plane plane : pass.writes)
            if (const Home home = leg.planes[plane]; home.kind == Home::Kind::variable)
                pass.lag = std::max(pass.lag, last_read[home.index]);
        const auto note_use = [&](Plane plane, std::int64_t tick) {
            if (tick >= last_read[plane]) {
                last_read[plane] = tick;
                last_reader[plane] = &pass;
            }
        };
        for (const Plane plane : pass.writes)
            note_use(plane, written[plane] = pass.lag);
        for (const Pass::Read& read : pass.reads)
            note_use(read.plane, pass.lag + read.reach.dy);
    }
    for (Plane plane = 0; plane < leg.planes.size(); ++plane) {
        leg.depths.push_back(last_read[plane] - written[plane] + 1);
        if (Pass* pass = last_reader[plane]; leg.planes[plane].kind == Home::Kind::passing)
            pass->last_reads.push_back({plane, {last_read[plane] - pass->lag, 0}});
    }
}

void set_margins(Leg& leg) {
    const auto widen = [](Offset& reach, Offset least) {
        reach = {std::max(reach.dy, least.dy), std::max(reach.dx, least.dx)};
    };
    leg.needs.resize(leg.planes.size());
    for (auto pass = leg.passes.rbegin(); pass != leg.passes.rend(); ++pass) {
        for (const Plane plane : pass->writes)
            widen(pass->margin, leg.needs[plane]);
        for (const Pass::Read& read : pass->reads)
            widen(leg.needs[read.plane],
                  {pass->margin.dy + read.reach.dy, pass->margin.dx + read.reach.dx});
    }
}

} // namespace

void schedule(Leg& leg) {
    set_lags(leg);
    set_margins(leg);
}

} // namespace trophic::lattice
