#include "trophic/input/table.hpp"

#include "cells.hpp"
#include "table_form.hpp"
#include "trophic/input/text_file.hpp"
#include "trophic/model/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trophic::input {
namespace {

using model::InputError;
using model::Source;

constexpr std::string_view comma_advice =
    "; a decimal comma? Where commas part the cells, write a point";

InputError fault_at(Source line, const Cell& cell, std::string_view cause) {
    line.column = static_cast<std::size_t>(cell.text.data() - line.whole_line->data());
    return {line, fmt::format("'{:.40}' {}", cell.text, cause)};
}

/// Tells decimal marks from marks of thousands, by how the rest of the table is written.
class Marks {
public:
    void note(const Source& line, const Cell& cell) {
        if (cell.numeral.mark == 0)
            return;
        Use& use = cell.numeral.mark == ',' ? comma_ : point_;
        use.decimal = use.decimal || !cell.numeral.like_thousands;
        if (cell.numeral.like_thousands && !use.doubt)
            use.doubt = fault_at(line, cell,
                                 &use == &comma_ ? "may have a decimal comma or part thousands; "
                                                   "write it with a point, or without the comma"
                                                 : "may part thousands, since other cells have a "
                                                   "decimal comma; write all decimals one way");
    }

    /// Semicolons part the cells because the comma is the decimal mark.
    void require_unambiguous(char separator) const {
        const bool has_points = point_.decimal || point_.doubt;
        if (comma_.doubt && (has_points || !(comma_.decimal || separator == ';')))
            throw InputError(*comma_.doubt);
        if (point_.doubt && comma_.decimal && !point_.decimal)
            throw InputError(*point_.doubt);
    }

private:
    struct Use {
        bool decimal = false;
        std::optional<InputError> doubt;
    };
    Use comma_;
    Use point_;
};

/// A spreadsheet's `#N/A`, `#DIV/0!` or `#NAME?` is no comment, but Excel's `sep=;` is one.
bool is_comment(std::string_view text) {
    text.remove_prefix(text.find_first_not_of(" \""));
    const std::string_view word = text.substr(0, text.find_first_of(" \t,;|\""));
    const bool is_error = word == "#N/A" || word.ends_with('!') || word.ends_with('?');
    return text.starts_with("sep=") || (text.starts_with('#') && !is_error);
}

std::optional<Source> next_content(Lines& lines) {
    while (auto line = lines.next())
        if (line->text.find_first_not_of(" \t,;|\"") != std::string::npos &&
            !is_comment(line->text))
            return line;
    return {};
}

InputError not_a_number(const Source& line, const Cell& cell) {
    const bool is_grouped =
        cell.numeral.length > 0 &&
        cell.text.find_first_not_of("0123456789-., '") == std::string_view::npos &&
        cell.text.find_first_of(", '") != std::string_view::npos;
    return fault_at(
        line, cell,
        is_grouped ? "is not a number; write one decimal comma or point, and no marks of thousands"
                   : "is not a number");
}

class TableReader {
public:
    TableReader(std::span<const Source> sample, const std::string& file) : form_(sample) {
        table_.file = file;
        table_.separator = form_.separator;
        skipped_ = form_.row_names && form_.columns > 0 ? 1 : 0;
        table_.columns = form_.columns - skipped_;
        table_.has_row_names = skipped_ > 0;
        table_.faults.resize(table_.columns);
        table_.texts.resize(table_.columns);
        if (form_.heading)
            read_heading(Row(sample[*form_.heading].text, form_.separator));
        else if (form_.misfit)
            note_misfit(sample[*form_.misfit]);
        for (const Source& line : sample.subspan(form_.first_row))
            add_row(line);
    }

    void add_row(const Source& line) {
        const Row row(*line.whole_line, form_.separator);
        if (row.cells.size() > model::limits::table_columns)
            throw InputError(line, fmt::format("this row passes the limit of {} cells",
                                               model::limits::table_columns));
        if (row.used() > form_.columns ||
            (row.cells.size() != form_.cells && row.cells.size() != form_.columns))
            throw wrong_length(line, row);
        for (std::size_t column = 0; column < table_.columns; ++column) {
            const Cell& cell = row.cells[column + skipped_];
            if (cell.kind == Cell::Kind::number)
                marks_.note(line, cell);
            if (cell.kind == Cell::Kind::text && !table_.faults[column])
                table_.faults[column] = not_a_number(line, cell);
            if (cell.kind == Cell::Kind::text) {
                table_.texts[column].resize(table_.rows());
                table_.texts[column].emplace_back(cell.text);
            }
            table_.values.push_back(cell.kind == Cell::Kind::number ? *cell.numeral.value : NAN);
        }
        table_.lines.push_back(line.line);
        table_.first_cells.emplace_back(row.cells.empty() ? "" : row.cells[0].text);
    }

    Table finish() {
        marks_.require_unambiguous(form_.separator);
        return std::move(table_);
    }

private:
    [[nodiscard]] InputError wrong_length(const Source& line, const Row& row) const {
        std::string_view advice;
        if (std::ranges::count(line.text, '"') % 2 == 1)
            advice = "; a quote is not closed, or a cell has a line break";
        else if (form_.separator == ',' && row.count(Cell::Kind::number) > 1)
            advice = comma_advice;
        return {line, fmt::format("this row has {} cells, but the others have {}{}",
                                  row.cells.size(), form_.cells, advice)};
    }

    void read_heading(const Row& row) {
        for (std::size_t i = row.used() - std::min(row.used(), table_.columns); i < row.used(); ++i)
            table_.names.emplace_back(row.cells[i].text);
    }

    void note_misfit(const Source& line) {
        const std::size_t names = Row(line.text, form_.separator).used();
        table_.heading_fault.emplace(
            line, fmt::format("this heading has {} names, but the rows have {} cells{}", names,
                              form_.columns,
                              form_.separator == ',' && names < form_.columns ? comma_advice : ""));
    }

    TableForm form_;
    std::size_t skipped_ = 0;
    Marks marks_;
    Table table_;
};

} // namespace

double Table::at(std::size_t row, std::size_t column) const {
    if (faults[column])
        throw InputError(*faults[column]);
    return values[row * columns + column];
}

std::vector<std::string> Table::words(std::size_t column) const {
    std::vector<std::string> all = texts[column];
    all.resize(rows());
    for (std::size_t row = 0; row < rows(); ++row)
        if (const double number = values[row * columns + column]; !std::isnan(number))
            all[row] = fmt::to_string(number);
    return all;
}

void Table::require_numbers() const {
    for (const auto& fault : faults)
        if (fault)
            throw InputError(*fault);
}

std::optional<std::size_t> Table::column(std::string_view name) const {
    if (heading_fault)
        throw InputError(*heading_fault);
    for (const bool exact : {true, false}) {
        std::vector<std::size_t> found;
        for (std::size_t i = 0; i < names.size(); ++i)
            if (exact ? names[i] == name : model::lower_case(names[i]) == model::lower_case(name))
                found.push_back(i);
        if (found.size() > 1)
            throw InputError(fmt::format("{}: two columns are headed '{}'", file, name));
        if (found.size() == 1)
            return found[0];
    }
    return {};
}

Table parse_table(std::string_view bytes, const std::string& file) {
    constexpr std::size_t sample_lines = 100;
    constexpr std::size_t sample_bytes = 1U << 19U;
    Lines lines(bytes, file, Lines::Tabs::keep);
    std::vector<Source> sample;
    for (std::size_t size = 0; sample.size() < sample_lines && size < sample_bytes;) {
        const auto line = next_content(lines);
        if (!line)
            break;
        size += sample.emplace_back(*line).text.size();
        if (model::lower_case(line->text.substr(0, 12)) == "nodata_value")
            throw InputError(*line, "NODATA_value belongs to an ESRI grid, which is a raster that "
                                    "begins with ncols and nrows");
    }
    TableReader reader(sample, file);
    while (const auto line = next_content(lines))
        reader.add_row(*line);
    return reader.finish();
}

Table read_named_table(const model::Source& file) {
    const std::filesystem::path path = path_of(file);
    if (std::error_code absent; !exists(path, absent))
        throw model::InputError(file, fmt::format("there is no file '{}'", path.string()));
    return read_table(path);
}

Table read_table(const std::filesystem::path& path) {
    return parse_table(read_file(path, model::limits::table_bytes), path.string());
}

} // namespace trophic::input
