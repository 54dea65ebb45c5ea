#include "trophic/input/number_table.hpp"

#include "trophic/input/table.hpp"
#include "trophic/model/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trophic::input {

NumberTable read_design_table(const model::Source& file) {
    using model::InputError;
    const Table table = read_named_table(file);
    if (table.heading_fault)
        throw InputError(*table.heading_fault);
    if (table.names.empty() || table.rows() == 0)
        throw InputError(file, fmt::format("'{}' needs a heading that names parameters or "
                                           "variables, and a row for each point",
                                           table.file));
    if (static_cast<double>(table.rows()) > model::limits::axis_points)
        throw InputError(file, fmt::format("a design passes the limit of {:.0f} rows",
                                           model::limits::axis_points));
    const std::size_t first = table.columns > 1 && table.names[0].empty() ? 1 : 0;
    NumberTable design{.file = file.text, .columns = table.columns - first};
    for (const std::string& name : std::span(table.names).subspan(first)) {
        if (std::ranges::count(design.column_names, name) > 0)
            throw InputError(file, fmt::format("'{}' has two columns '{}'", table.file, name));
        design.column_names.push_back(name);
    }
    for (std::size_t row = 0; row < table.rows(); ++row)
        for (std::size_t column = first; column < table.columns; ++column)
            if (!std::isfinite(design.values.emplace_back(table.at(row, column))))
                throw InputError(fmt::format("{}:{}: row {}: '{}' has no finite value", table.file,
                                             table.lines[row], row + 1, table.names[column]));
    return design;
}

NumberTable read_array_table(const model::Source& file) {
    const Table table = read_named_table(file);
    if (table.heading_fault)
        throw model::InputError(*table.heading_fault);
    const auto has_numbers = [&](std::size_t column) {
        for (std::size_t row = 0; row < table.rows(); ++row)
            if (!std::isnan(table.values[row * table.columns + column]))
                return true;
        return false;
    };
    std::vector<std::size_t> kept;
    for (std::size_t column = 0; column < table.columns; ++column)
        if (!table.faults[column] || has_numbers(column) || (column > 0 && table.names.empty()))
            kept.push_back(column);
    if (kept.empty() || table.rows() == 0)
        throw model::InputError(file, fmt::format("'{}' has no numbers", table.file));
    NumberTable numbers{.file = file.text, .columns = kept.size()};
    if (kept[0] > 0 || table.has_row_names)
        numbers.row_names = table.first_cells;
    for (const std::size_t column : kept)
        if (column < table.names.size())
            numbers.column_names.push_back(table.names[column]);
    // R and pandas number what has no names.
    for (std::vector<std::string>* names : {&numbers.row_names, &numbers.column_names})
        if (std::ranges::all_of(*names,
                                [](const std::string& name) {
                                    return name.find_first_not_of("0123456789",
                                                                  name.starts_with('V') ? 1 : 0) ==
                                           std::string::npos;
                                }) &&
            (names == &numbers.row_names || kept.size() == table.rows()))
            names->clear();
    numbers.values.reserve(table.rows() * kept.size());
    for (std::size_t row = 0; row < table.rows(); ++row)
        for (const std::size_t column : kept)
            numbers.values.push_back(table.at(row, column));
    return numbers;
}

} // namespace trophic::input
