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

} // namespace trophic::input
