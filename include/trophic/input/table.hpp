#pragma once

#include "trophic/model/source.hpp"

#include <filesystem>
#include <vector>

namespace trophic::input {

/// A rectangle of numbers, with or without a heading.
struct Table {
    std::vector<std::string> names; ///< of the columns; empty if there is no heading
    std::size_t columns = 0;
    std::vector<double> values; ///< row after row; NaN for a cell that is empty, NA or NaN
    std::vector<int> lines;     ///< where each row stands in the file

    [[nodiscard]] std::size_t rows() const { return lines.size(); }
    [[nodiscard]] double at(std::size_t row, std::size_t column) const {
        return values[row * columns + column];
    }
};

/// Reads a table as spreadsheets and R write it.
///
/// Cells are parted by tabs, semicolons, commas or blanks: the first of these that the first line
/// has. They may be quoted, and unless commas part them may have a decimal comma. Empty rows, empty
/// columns at the right, and lines that begin with `#` are passed over. A first line of words alone
/// is the heading. Throws `InputError` at a row of another length and at a cell that is no number.
Table parse_table(std::string_view bytes, const std::string& file);
Table read_table(const std::filesystem::path& path);

} // namespace trophic::input
