#include "trophic/analysis/runs.hpp"

namespace trophic::analysis {

void Runs::add(std::uint64_t point) {
    if (runs.empty() || runs.back().first + runs.back().second != point)
        runs.emplace_back(point, 0);
    ++runs.back().second;
}

std::uint64_t Runs::size() const {
    std::uint64_t points = 0;
    for (const auto& [first, count] : runs)
        points += count;
    return points;
}

Runs pending_points(const store::RecordTable& table, const store::Reader& file) {
    using State = store::RecordTable::State;
    Runs pending;
    table.scan(file, [&](std::uint64_t point, State state, std::span<const double>) {
        if (state != State::done)
            pending.add(point);
    });
    return pending;
}

} // namespace trophic::analysis
