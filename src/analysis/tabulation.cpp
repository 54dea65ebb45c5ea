#include "trophic/analysis/tabulation.hpp"

namespace trophic::analysis {

Tabulation::Tabulation(const input::Grid& grid, store::RootNames root, const Fields& make_fields)
    : axes(grid, root), fields(make_fields(axes, root)), table(grid.shape(), fields), grid_(grid) {}

std::vector<store::Dataset> Tabulation::datasets() const {
    std::vector<store::Dataset> all = axes.scales;
    std::ranges::copy(table.datasets(), std::back_inserter(all));
    return all;
}

void Tabulation::export_csv(const store::Reader& file, Csv& csv) const {
    using State = store::RecordTable::State;
    for (const std::vector<store::Dataset>* columns : {&axes.scales, &fields})
        for (const store::Dataset& column : *columns)
            csv << column.name;
    csv.end_row();
    table.scan(file, [&](std::uint64_t point, State state, std::span<const double> record) {
        if (state == State::done)
            (csv << grid_.coordinates(point) << record).end_row();
    });
}

} // namespace trophic::analysis
