#include "series.hpp"

#include "trophic/input/dates.hpp"
#include "trophic/input/table.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::input {

model::Series read_series(const model::Source& file, const model::Source& column) {
    using model::InputError;
    const Table table = read_named_table(file);
    const std::optional<std::size_t> place = table.column(column.text);
    if (!place)
        throw InputError(column, fmt::format("'{}' has no column '{}'{}", table.file, column.text,
                                             model::suggestion(column.text, table.names)));
    if (table.rows() < 2)
        throw InputError(file, fmt::format("'{}' needs rows for two times at least", table.file));

    const Dates dates(table.first_cells);
    const bool dated = !std::isnan(dates.days[0]);
    if (const std::optional<std::size_t> row = dates.ambiguous)
        throw InputError(fmt::format("{}:{}: the day and the month of '{}' cannot be told apart; "
                                     "write the dates as in 2024-12-31",
                                     table.file, table.lines[*row], table.first_cells[*row]));
    if (!dated && table.faults[0])
        throw InputError(fmt::format(
            "{}\na series' first column holds its times: numbers, or dates as in 2024-12-31",
            table.faults[0]->what()));
    model::Series series{.file = file, .column = column.text, .first_day = dates.days[0]};
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto refuse = [&](std::string_view cause) {
            throw InputError(
                fmt::format("{}:{}: row {}: {}", table.file, table.lines[row], row + 1, cause));
        };
        const double time = dated ? dates.days[row] - dates.days[0] : table.at(row, 0);
        if (!std::isfinite(time))
            refuse(dated ? "the date is missing, or is no day of the calendar"
                         : "the time is missing");
        if (row > 0 && time <= series.times.back())
            refuse(time < series.times.back() ? "the time goes back; sort the rows by it"
                                              : "the time is that of the row before");
        series.times.push_back(time);
        if (!std::isfinite(series.values.emplace_back(table.at(row, *place))))
            refuse(fmt::format("'{}' has a gap, with no finite value; fill it, or remove the row "
                               "to join its neighbours",
                               column.text));
    }
    return series;
}

} // namespace trophic::input
