#include "trophic/analysis/axes.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {
namespace {

bool sets_initial_value(const input::Axis& axis) {
    return axis.symbol && axis.symbol->role == model::Role::variable;
}

} // namespace

Axes::Axes(const input::Grid& grid, store::RootNames& root) : grid_(grid) {
    for (const input::Axis& axis : grid.axes) {
        scales.push_back(store::scale(root.claim(axis.name), axis.values));
        scales.back().attributes["long_name"] =
            sets_initial_value(axis) ? "initial " + axis.name : axis.name;
    }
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
    const std::size_t first = scales.size() - grid_.axes.size();
    for (std::size_t j = 0; j < grid_.axes.size(); ++j) {
        const input::Axis& axis = grid_.axes[j];
        list.push_back({{"name", axis.name},
                        {"dataset", scales[first + j].name},
                        {"size", axis.values.size()},
                        {"logarithmic", axis.logarithmic},
                        {"initial", sets_initial_value(axis)}});
    }
    return list;
}

} // namespace trophic::analysis
