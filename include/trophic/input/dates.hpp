#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace trophic::input {

enum class DateOrder { unknown, day_first, month_first };

/// A column of dates, in days from 1 January 1970.
///
/// It takes 2024-12-31, 31/12/2024, 12/31/24, 31.12.2024, 31 Dec 2024, December 31st, 2024 and
/// 2024-12, each with a time of day such as 18:30, 6:30:15 pm or T18:30+01:00. Years of two digits
/// are from 1969 to 2068.
struct Dates {
    explicit Dates(std::span<const std::string> cells, DateOrder order = DateOrder::unknown);

    std::vector<double> days; ///< NaN for a cell that is no date
    /// If all the cells are dates with the day first and also with the month first: one that
    /// differs.
    std::optional<std::size_t> ambiguous;
};

/// The first day of that day's year.
double new_year_before(double day);
/// As in 2024-12-31.
std::string iso_date(double day);

} // namespace trophic::input
