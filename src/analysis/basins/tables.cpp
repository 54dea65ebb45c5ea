#include "tables.hpp"

namespace trophic::analysis::basins {
namespace {

store::Dataset verdict_field(store::Shape shape) {
    shape.push_back(2);
    return {"checkpoint/verdicts", store::Type::int32, shape};
}

std::vector<store::Dataset> label_fields(const Axes& axes, store::RootNames& names, int version) {
    std::vector fields{
        axes.field("attractor", store::Type::int32, "attractor reached: 0, 1, ... by falling share")
            .with_flags({"pending", "undecided", "divergent"}, pending)};
    fields[0].pending = pending;
    // Its codes are those of `attractor::Miss`.
    if (version > 1)
        fields.push_back(axes.field(names.claim("undecided_because"), store::Type::int8,
                                    "why the start is undecided")
                             .with_flags({"decided", "unsettled", "saddle", "neutral", "transient",
                                          "unlisted", "stalled", "growing", "piled_up"}));
    return fields;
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

Tables::Tables(const Question& question, int version)
    : axes(question.grid, names),
      verdicts(question.grid.shape(), {verdict_field(question.grid.shape())}),
      labels(question.grid.shape(), label_fields(axes, names, version), "checkpoint/labels") {}

std::vector<store::Dataset> Tables::datasets() const {
    std::vector<store::Dataset> all = axes.datasets();
    std::ranges::move(labels.datasets(), std::back_inserter(all));
    std::ranges::move(verdicts.datasets(), std::back_inserter(all));
    return all;
}

} // namespace trophic::analysis::basins
