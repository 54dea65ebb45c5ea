#include "tables.hpp"

namespace trophic::analysis::basins {
namespace {

store::Dataset verdict_field(store::Shape shape) {
    shape.push_back(2);
    return {"checkpoint/verdicts", store::Type::int32, shape};
}

store::Dataset label_field(const Axes& axes) {
    store::Dataset field = axes.field("attractor", store::Type::int32,
                                      "attractor reached: 0, 1, ... by falling share");
    field.pending = pending;
    return field.with_flags({"pending", "undecided", "divergent"}, pending);
}

} // namespace

Verdict Verdict::read(std::span<const double> record) {
    Verdict verdict{.round = static_cast<std::size_t>(record[1])};
    if (record[0] >= 0)
        verdict.entry = static_cast<std::size_t>(record[0]);
    else
        verdict.miss = static_cast<attractor::Miss>(-1 - record[0]);
    return verdict;
}

void Verdict::write(std::span<double> record) const {
    record[0] = entry ? static_cast<double>(*entry) : -1 - static_cast<double>(miss);
    record[1] = static_cast<double>(round);
}

Tables::Tables(const Question& question)
    : axes(question.grid, names),
      verdicts(question.grid.shape(), {verdict_field(question.grid.shape())}),
      labels(question.grid.shape(), {label_field(axes)}, "checkpoint/labels") {}

std::vector<store::Dataset> Tables::datasets() const {
    std::vector<store::Dataset> all = axes.scales;
    std::ranges::move(labels.datasets(), std::back_inserter(all));
    std::ranges::move(verdicts.datasets(), std::back_inserter(all));
    return all;
}

} // namespace trophic::analysis::basins
