#pragma once

#include "trophic/model/source.hpp"

#include <filesystem>
#include <optional>
#include <vector>

namespace trophic::input {

/// A rectangle of cells, with or without a heading. A column that nobody reads may hold text.
struct Table {
    std::vector<std::string> names; ///< of the columns; empty if there is no heading
    std::size_t columns = 0;
    char separator = ' ';
    std::vector<double> values; ///< row after row; NaN for a cell that is empty, NA or no number
    std::vector<int> lines;     ///< where each row stands in the file
    /// By column, the cells that are text. A list is as long as its last such cell needs.
    std::vector<std::vector<std::string>> texts;
    /// Each row's first cell as it is written, even if it is a name that is no column.
    std::vector<std::string> first_cells;
    bool has_row_names = false; ///< whether it is such a name
    /// For each column, the complaint about its first cell that is no number.
    std::vector<std::optional<model::InputError>> faults;
    /// Why the line above the first row is no heading, if it looks like one.
    std::optional<model::InputError> heading_fault;

    [[nodiscard]] std::size_t rows() const { return lines.size(); }

    /// Throws `InputError` if any cell of the column is no number.
    [[nodiscard]] double at(std::size_t row, std::size_t column) const;
    /// Likewise for all cells.
    void require_numbers() const;
    /// A column's cells as words, with numbers written out and nothing for a gap.
    [[nodiscard]] std::vector<std::string> words(std::size_t column) const;

    /// The column that is headed `name`, or failing that, `name` in another letter case. Throws
    /// `InputError` if two are, or if the heading does not fit the rows.
    [[nodiscard]] std::optional<std::size_t> column(std::string_view name) const;

    std::string file;
};

/// Reads a table as spreadsheets, R and people write it; docs/files.md has the rules.
///
/// Throws `InputError` at a row of another length, and at a comma or point that may as well part
/// thousands as decimals.
Table parse_table(std::string_view bytes, const std::string& file);
Table read_table(const std::filesystem::path& path);
/// Reads the file that an input names, relative to that input.
Table read_named_table(const model::Source& file);

} // namespace trophic::input
