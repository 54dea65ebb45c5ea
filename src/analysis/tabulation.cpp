#include "trophic/analysis/tabulation.hpp"

namespace trophic::analysis {

Tabulation::Tabulation(const input::Grid& grid, store::RootNames root, const Fields& make_fields)
    : axes(grid, root), fields(make_fields(axes, root)), table(grid.shape(), fields) {}

std::vector<store::Dataset> Tabulation::datasets() const {
    std::vector<store::Dataset> all = axes.datasets();
    std::ranges::copy(table.datasets(), std::back_inserter(all));
    return all;
}

void Tabulation::export_csv(const store::Reader& file, Csv& csv) const {
    using State = store::RecordTable::State;
    axes.export_names(csv);
    for (const store::Dataset& field : fields)
        csv << field.name;
    csv.end_row();
    table.scan(file, [&](std::uint64_t point, State state, std::span<const double> record) {
        if (state != State::done)
            return;
        axes.export_point(point, csv);
        (csv << record).end_row();
    });
}

} // namespace trophic::analysis
