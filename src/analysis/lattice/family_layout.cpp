#include "family_layout.hpp"

namespace trophic::analysis::spatial {
namespace {

constexpr int first_format_with_appearances = 4;

std::vector<std::string> reserved_for_totals(const Setup& setup) {
    std::vector<std::string> reserved{setup.timetable.unit()};
    for (const std::string& name : setup.names)
        reserved.push_back(name + "_total");
    return reserved;
}

std::vector<store::Dataset> family_fields(const Setup& setup, FamilyLayout& layout,
                                          bool with_appearances) {
    using store::Type;
    const Axes& axes = layout.axes;
    std::vector<store::Dataset> fields;
    for (const std::string& name : setup.names)
        fields.push_back(
            axes.field(name + "_total", Type::float64, "total of " + name, &layout.generations));
    for (const std::string& name :
         std::span(setup.names).first(with_appearances ? setup.names.size() : 0)) {
        const auto field = [&](const char* suffix, Type type,
                               const char* meaning) -> store::Dataset& {
            return fields.emplace_back(
                axes.field(layout.root.claim(name + suffix), type, meaning + name));
        };
        field("_pattern", Type::int8, "last pattern of ")
            .with_flags({"unknown", "extinct", "uniform", "frozen", "moving"}, -1)
            .pending = -1;
        field("_front_speed", Type::float64, "speed of the front of ");
        field("_wavelength", Type::float64, "dominant wavelength of ");
        field("_too_rough", Type::int8, "1 if the spacing is too coarse for ");
    }
    return fields;
}

} // namespace

FamilyLayout::FamilyLayout(const Setup& setup, const input::Grid& grid, int version)
    : root(reserved_for_totals(setup)), axes(grid, root), generations(setup.timetable.scale()),
      table(grid.shape(), family_fields(setup, *this, version >= first_format_with_appearances)) {
    if (version < first_format_with_appearances)
        return;
    constexpr std::uint64_t fewest_slots = 4;
    constexpr std::uint64_t most_slots = 256;
    constexpr std::uint64_t most_numbers = std::uint64_t{1} << 25U;
    const auto sites = static_cast<std::uint64_t>(setup.recipe.geometry.sites());
    const std::uint64_t width =
        2 + setup.names.size() *
                (sites + (1 + std::tuple_size_v<lattice::Extent>)*generations.shape[0]);
    const std::uint64_t slots =
        std::min(grid.size(), std::clamp(most_numbers / width, fewest_slots, most_slots));
    under_way.emplace(
        store::Shape{slots},
        std::vector<store::Dataset>{{"checkpoint/lattices", store::Type::float64, {slots, width}}},
        "checkpoint/lattices_under_way");
}

std::vector<store::Dataset> FamilyLayout::datasets() const {
    std::vector<store::Dataset> all = axes.datasets();
    all.push_back(generations);
    std::ranges::move(table.datasets(), std::back_inserter(all));
    if (under_way)
        std::ranges::move(under_way->datasets(), std::back_inserter(all));
    return all;
}

} // namespace trophic::analysis::spatial
