#include "trophic/analysis/axes.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {
namespace {

bool sets_initial_value(const input::Axis& axis) {
    return axis.symbol && axis.symbol->role == model::Role::variable;
}

/// An element, such as `r[1]`, is no part of an array in the file, and so is named `r_1`.
std::string dataset_name(std::string name) {
    std::erase(name, ']');
    std::ranges::replace_if(
        name, [](char c) { return c == '[' || c == ','; }, '_');
    return name;
}

} // namespace

Axes::Axes(const input::Grid& grid, store::RootNames& root) : grid_(grid) {
    if (grid.design)
        scales.push_back(store::counting_scale(root.claim("sample"), grid.size()));
    for (const input::Axis& axis : grid.axes) {
        store::Dataset& column =
            columns_.emplace_back(store::scale(root.claim(dataset_name(axis.name)), axis.values));
        column.attributes["long_name"] =
            sets_initial_value(axis) ? "initial " + axis.name : axis.name;
        if (grid.design)
            column.dimensions = {scales[0].name};
        else
            scales.push_back(column);
    }
}

std::vector<store::Dataset> Axes::datasets() const {
    std::vector<store::Dataset> all = scales;
    if (grid_.design)
        all.insert(all.end(), columns_.begin(), columns_.end());
    return all;
}

void Axes::export_names(Csv& csv) const {
    if (grid_.design)
        csv << scales[0].name;
    for (const store::Dataset& column : columns_)
        csv << column.name;
}

void Axes::export_point(std::uint64_t point, Csv& csv) const {
    if (grid_.design)
        csv << static_cast<double>(point);
    csv << grid_.coordinates(point);
}

store::Dataset Axes::field(std::string name, store::Type type, std::string long_name,
                           const store::Dataset* inner) const {
    store::Dataset dataset{std::move(name), type};
    dataset.attributes["long_name"] = std::move(long_name);
    const auto extend = [&](const store::Dataset& scale) {
        dataset.shape.push_back(scale.shape[0]);
        dataset.dimensions.push_back(scale.name);
    };
    for (const store::Dataset& scale : scales)
        extend(scale);
    if (inner != nullptr)
        extend(*inner);
    return dataset;
}

Json Axes::summary() const {
    Json list = Json::array();
    for (std::size_t j = 0; j < grid_.axes.size(); ++j) {
        const input::Axis& axis = grid_.axes[j];
        list.push_back({{"name", axis.name},
                        {"dataset", columns_[j].name},
                        {"size", axis.values.size()},
                        {"logarithmic", axis.logarithmic},
                        {"initial", sets_initial_value(axis)}});
    }
    if (!grid_.design)
        return list;
    return Json::array({{{"name", "sample"},
                         {"dataset", scales[0].name},
                         {"size", grid_.size()},
                         {"logarithmic", false},
                         {"initial", false},
                         {"columns", list}}});
}

} // namespace trophic::analysis
