#include "trophic/input/grid.hpp"

#include "trophic/input/input.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::input {
namespace {

using model::InputError;
using model::Source;

/// `others` is the number of points of the axes before this one.
void require_room(const Axis& axis, double points, double others) {
    if (points * others > model::limits::grid_points)
        throw InputError(axis.source, fmt::format("the grid passes the limit of {:g} points",
                                                  model::limits::grid_points));
}

void read_spaced(Input& input, const model::Call& call, double others, Axis& axis) {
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
    if (n != std::floor(n) || n > model::limits::axis_points)
        throw InputError(call.arguments[2], fmt::format("an axis has a whole number of points, "
                                                        "up to the limit of {:.0f}, not {}",
                                                        model::limits::axis_points, n));
    require_room(axis, n, others);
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

/// An axis without values. `what` is its kind, for a message.
Axis name_axis(Input& input, const std::string& name, const Source& where, std::string_view what) {
    Axis axis{name, input.names().symbol(name), {}, false, where};
    if (!axis.symbol && name != "seed") {
        std::vector<std::string> names;
        for (const auto* group : {&input.model().parameters, &input.model().equations})
            for (const model::Definition& definition : *group)
                names.push_back(definition.name);
        throw InputError(where, fmt::format("the {} '{}' is no parameter or variable{}", what, name,
                                            model::suggestion(name, names)));
    }
    return axis;
}

Grid read_design(Input& input, const Source& file) {
    for (const Entry& entry : input.document().section("grid"))
        throw InputError(entry.key,
                         "a [design] stands in for [grid], so an input has only one of them");
    const NumberTable& table = input.names().design(file);
    Grid grid{.design = true};
    for (std::size_t column = 0; column < table.columns; ++column) {
        Axis& axis =
            grid.axes.emplace_back(name_axis(input, table.column_names[column], file, "column"));
        for (std::size_t row = 0; row < table.rows(); ++row)
            axis.values.push_back(table.at(row, column));
    }
    return grid;
}

Axis read_axis(Input& input, const Entry& entry, double others) {
    Axis axis = name_axis(input, entry.name, entry.key, "axis");
    const auto call = model::split_call(entry.value);
    const std::string form = call ? model::lower_case(call->name.text) : "";
    axis.logarithmic = form == "logspace";
    if (form == "linspace" || form == "logspace") {
        read_spaced(input, *call, others, axis);
    } else if (form == "list") {
        if (call->arguments.empty())
            throw InputError(entry.value, fmt::format("the axis '{}' is empty", entry.name));
        model::commas_between(call->arguments).require_unambiguous(entry.value);
        require_room(axis, static_cast<double>(call->arguments.size()), others);
        for (const Source& value : call->arguments)
            axis.values.push_back(input.number(value));
    } else {
        throw InputError(entry.value, "an axis is linspace(first, last, n), "
                                      "logspace(first, last, n) or list(a, b, ...), with commas "
                                      "between its values and no decimal comma");
    }
    return axis;
}

} // namespace

std::uint64_t Grid::size() const {
    if (design)
        return axes[0].values.size();
    std::uint64_t points = 1;
    for (const Axis& axis : axes)
        points *= axis.values.size();
    return points;
}

std::vector<std::uint64_t> Grid::shape() const {
    if (design)
        return {size()};
    std::vector<std::uint64_t> lengths;
    for (const Axis& axis : axes)
        lengths.push_back(axis.values.size());
    return lengths;
}

std::uint64_t Grid::stride(std::size_t axis) const {
    std::uint64_t points = 1;
    for (std::size_t j = axis + 1; j < axes.size(); ++j)
        points *= axes[j].values.size();
    return points;
}

std::vector<double> Grid::coordinates(std::uint64_t point) const {
    std::vector<double> values(axes.size());
    for (std::size_t j = axes.size(); j-- > 0;) {
        values[j] = axes[j].values[point % axes[j].values.size()];
        point /= design ? 1 : axes[j].values.size();
    }
    return values;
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
    if (const Entry* table = input.document().find("design", "table"))
        return read_design(input, table->value);
    Grid grid;
    for (const Entry& entry : input.document().section("grid")) {
        if (grid.axes.size() == model::limits::axes)
            throw InputError(entry.key, fmt::format("the grid passes the limit of {} axes",
                                                    model::limits::axes));
        grid.axes.push_back(read_axis(input, entry, static_cast<double>(grid.size())));
    }
    return grid;
}

} // namespace trophic::input
