#include "hysteresis.hpp"

#include "trophic/attractor/likeness.hpp"

namespace trophic::analysis::sweep {

Runs differing_points(const Question& question, const Ledger& ledger, const store::Reader& file,
                      std::uint64_t first, std::uint64_t last) {
    using State = store::RecordTable::State;
    const store::RecordTable& table = ledger.table();
    const std::uint64_t points = question.grid.size();
    const std::uint64_t most = (1U << 18U) / table.width() + 1;
    Runs differing;
    for (; first < last; first += most) {
        const std::uint64_t count = std::min(most, last - first);
        const store::RecordTable::Block up = table.read(file, first, count);
        const store::RecordTable::Block down = table.read(file, points + first, count);
        for (std::size_t i = 0; i < count; ++i) {
            const auto fate = [&](const store::RecordTable::Block& block) {
                return ledger.read(
                    std::span(block.values).subspan(i * table.width(), table.width()));
            };
            if (up.states[i] == State::done && down.states[i] == State::done &&
                attractor::plainly_differ(fate(up), fate(down)))
                differing.add(first + i);
        }
    }
    return differing;
}

} // namespace trophic::analysis::sweep
