#include "trophic/orbit/pool.hpp"

#include "batch.hpp"
#include "pace.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace trophic::orbit {
namespace {

Call read_call(Orbit& orbit, Mode mode) {
    const Slots& slots = orbit.slots;
    Call call{orbit[slots.turned] != 0, orbit[slots.returned] != 0};
    for (std::size_t i = 0; i < slots.n; ++i)
        call.diverged = call.diverged || !(std::abs(orbit[slots.state + i]) <= Orbit::bound);
    for (std::size_t j = 0; j < mode.tangents.value_or(0); ++j) {
        const double diagonal = orbit[slots.stretch + j * slots.tangents + j];
        call.stretched = call.stretched || diagonal > Orbit::stretch_bound ||
                         diagonal < 1 / Orbit::stretch_bound;
    }
    if (orbit.dynamics().is_flow() && orbit[slots.step] < collapsed_step(std::abs(orbit.time()))) {
        call.turned = call.returned = false;
        call.diverged = call.diverged || !rescue(orbit);
    }
    return call;
}

} // namespace

Pool::Pool(const Dynamics& dynamics, std::size_t most_tangents, bool lone)
    : dynamics_(dynamics), slots_(dynamics.dimension(), dynamics.invariant_count(), most_tangents),
      lone_(lone) {}

Pool::~Pool() = default;

void Pool::add(std::unique_ptr<Pilot> pilot) {
    const codegen::FlushSubnormals flush;
    solve::Vector memory(slots_.size);
    Orbit orbit(dynamics_, slots_, memory.data());
    if (const auto mode = pilot->launch(orbit)) {
        orbit.rebalance();
        board(std::move(pilot), orbit, *mode);
        ++in_flight_;
    }
}

void Pool::board(std::unique_ptr<Pilot> pilot, const Orbit& orbit, Mode mode) {
    const bool stiff = orbit[slots_.stiff] != 0;
    auto batch =
        std::ranges::find_if(batches_, [&](const auto& b) { return b->serves(mode, stiff); });
    if (batch == batches_.end()) {
        const Batch* sibling = batches_.empty() ? nullptr : batches_.front().get();
        batch = batches_.insert(
            batch, std::make_unique<Batch>(dynamics_, slots_, mode, stiff, lone_, sibling));
    }
    (*batch)->board(std::move(pilot), orbit);
}

void Pool::attend(Batch& batch, std::size_t lane) {
    Orbit orbit = batch.orbit(lane);
    Pilot& pilot = *batch.pilot(lane);
    const Call call = read_call(orbit, batch.mode());
    std::optional<Mode> mode = pilot.steer(orbit, call);
    // After the pilot, which interpolates in the last step as it was taken.
    if (mode && orbit.steps() >= orbit[slots_.review_at] && !review_pace(orbit))
        mode = pilot.steer(orbit, {.stalled = true});
    if (mode) {
        orbit.rebalance();
        if (batch.serves(*mode, orbit[slots_.stiff] != 0))
            return;
        board(std::move(batch.pilot(lane)), orbit, *mode);
    } else {
        --in_flight_;
    }
    batch.vacate(lane);
}

void Pool::advance(const std::function<bool()>& supply) {
    constexpr int rounds = 8;
    const codegen::FlushSubnormals flush;
    const auto fullest = [&] {
        const auto found = std::ranges::max_element(batches_, {}, &Batch::load);
        return found == batches_.end() ? nullptr : found->get();
    };
    for (int round = 0; round < rounds; ++round) {
        Batch* batch = fullest();
        // Bounded, since orbits that end at their launch fill nothing.
        for (int asked = 0;
             (batch == nullptr || batch->load() < 1) && supply && asked < 64 && supply(); ++asked)
            batch = fullest();
        if (empty())
            return;
        batch = fullest();
        for (std::uint64_t calls = batch->step(); calls != 0; calls &= calls - 1)
            attend(*batch, static_cast<std::size_t>(std::countr_zero(calls)));
    }
}

void Pool::finish() {
    while (!empty())
        advance();
}

} // namespace trophic::orbit
