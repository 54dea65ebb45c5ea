#include "trophic/input/grid.hpp"

#include "trophic/input/input.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::input {
namespace {

using model::InputError;
using model::Source;

constexpr double longest_axis = 1e7;
constexpr double most_points = 1e12;
constexpr std::size_t most_axes = 16;

void read_spaced(Input& input, const model::Call& call, Axis& axis) {
    if (call.arguments.size() != 3)
        throw InputError(
            call.name, fmt::format("{} takes (first, last, n), but has {} arguments{}",
                                   call.name.text, call.arguments.size(),
                                   call.arguments.size() > 3 ? "; is there a decimal comma?" : ""));
    const double first = input.number(call.arguments[0]);
    const double last = input.number(call.arguments[1]);
    const double n = input.number(call.arguments[2]);
    if (n < 1)
        throw InputError(call.arguments[2],
                         fmt::format("the axis '{}' is empty: it has {} points", axis.name, n));
    if (n != std::floor(n) || n > longest_axis)
        throw InputError(call.arguments[2], fmt::format("an axis has a whole number of points, "
                                                        "at most {:.0f}, not {}",
                                                        longest_axis, n));
    if (axis.logarithmic && !(first > 0 && last > 0))
        throw InputError(call.arguments[first > 0 ? 1 : 0],
                         "logspace takes the first and last values themselves, which must be "
                         "positive");
    axis.values.assign(static_cast<std::size_t>(n), first);
    for (std::size_t i = 1; i < axis.values.size(); ++i) {
        const auto steps = static_cast<double>(i);
        axis.values[i] =
            axis.logarithmic
                ? std::pow(10, std::lerp(std::log10(first), std::log10(last), steps / (n - 1)))
                : first + steps * ((last - first) / (n - 1));
    }
    if (n > 1)
        axis.values.back() = last;
}

Axis read_axis(Input& input, const Entry& entry) {
    Axis axis{entry.name, input.names().symbol(entry.name), {}, false, entry.key};
    if (!axis.symbol && entry.name != "seed") {
        std::vector<std::string> names;
        for (const auto* group : {&input.model().parameters, &input.model().equations})
            for (const model::Definition& definition : *group)
                names.push_back(definition.name);
        throw InputError(entry.key, fmt::format("the axis '{}' is no parameter or variable{}",
                                                entry.name, model::suggestion(entry.name, names)));
    }
    const auto call = model::split_call(entry.value);
    const std::string form = call ? model::lower_case(call->name.text) : "";
    axis.logarithmic = form == "logspace";
    if (form == "linspace" || form == "logspace") {
        read_spaced(input, *call, axis);
    } else if (form == "list") {
        if (call->arguments.empty())
            throw InputError(entry.value, fmt::format("the axis '{}' is empty", entry.name));
        for (const Source& value : call->arguments)
            axis.values.push_back(input.number(value));
    } else {
        throw InputError(entry.value, "an axis is linspace(first, last, n), "
                                      "logspace(first, last, n) or list(a, b, ...)");
    }
    return axis;
}

} // namespace

std::uint64_t Grid::size() const {
    std::uint64_t points = 1;
    for (const Axis& axis : axes)
        points *= axis.values.size();
    return points;
}

std::vector<std::uint64_t> Grid::shape() const {
    std::vector<std::uint64_t> lengths;
    for (const Axis& axis : axes)
        lengths.push_back(axis.values.size());
    return lengths;
}

void Grid::coordinates(std::uint64_t point, std::span<double> values) const {
    for (std::size_t j = axes.size(); j-- > 0;) {
        values[j] = axes[j].values[point % axes[j].values.size()];
        point /= axes[j].values.size();
    }
}

std::vector<model::Symbol> Grid::symbols() const {
    // The seed keeps its place with a symbol that nothing resolves.
    const model::Symbol unused{model::Role::argument};
    std::vector<model::Symbol> free;
    for (const Axis& axis : axes)
        free.push_back(axis.symbol.value_or(unused));
    return free;
}

Grid read_grid(Input& input) {
    Grid grid;
    double points = 1;
    for (const Entry& entry : input.document().section("grid")) {
        grid.axes.push_back(read_axis(input, entry));
        points *= static_cast<double>(grid.axes.back().values.size());
        if (points > most_points || grid.axes.size() > most_axes)
            throw InputError(entry.key, fmt::format("a grid has at most {} axes and {:g} points",
                                                    most_axes, most_points));
    }
    return grid;
}

} // namespace trophic::input
