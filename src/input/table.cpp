#include "trophic/input/table.hpp"

#include "trophic/input/text_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace trophic::input {
namespace {

constexpr std::size_t most_table_bytes = std::size_t{2} << 30U;

std::string_view trimmed(std::string_view text, std::string_view blanks) {
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// Views into `line`, without their quotes.
std::vector<std::string_view> cells_of(std::string_view line, char separator) {
    std::vector<std::string_view> cells;
    std::size_t first = 0;
    bool quoted = false;
    for (std::size_t i = 0; i <= line.size(); ++i) {
        quoted = i < line.size() && quoted != (line[i] == '"');
        if (i < line.size() && (quoted || line[i] != separator))
            continue;
        if (separator != ' ' || i > first)
            cells.push_back(trimmed(line.substr(first, i - first), " \t\""));
        first = i + 1;
    }
    return cells;
}

char separator_of(std::string_view line) {
    for (const char separator : {'\t', ';', ','})
        if (cells_of(trimmed(line, " \t"), separator).size() > 1)
            return separator;
    return ' ';
}

std::optional<double> number_in(std::string_view cell, char separator) {
    if (cell.empty() || cell == "NA")
        return NAN;
    std::string text(cell.substr(cell.starts_with('+') ? 1 : 0));
    if (separator != ',')
        std::ranges::replace(text, ',', '.');
    double value = 0;
    const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (fault != std::errc{} || end != text.data() + text.size())
        return {};
    return value;
}

/// Leaves out the columns after the first `kept`.
void narrow(Table& table, std::size_t kept) {
    for (std::size_t i = 0; i < table.rows() * kept; ++i)
        table.values[i] = table.at(i / kept, i % kept);
    table.values.resize(table.rows() * kept);
    table.names.resize(std::min(table.names.size(), kept));
    table.columns = kept;
}

} // namespace

Table parse_table(std::string_view bytes, const std::string& file) {
    Table table;
    char separator = 0;
    std::size_t filled = 0; // the columns up to the last that has anything in it
    for (model::Source& line : lines_of(bytes, file, true)) {
        const std::string_view content = trimmed(line.text, " \t");
        if (trimmed(content, " \t,;").empty() || content.starts_with('#'))
            continue;
        const bool is_first = separator == 0;
        separator = is_first ? separator_of(line.text) : separator;
        const std::vector<std::string_view> cells = cells_of(line.text, separator);
        table.columns = is_first ? cells.size() : table.columns;
        for (std::size_t i = filled; i < cells.size(); ++i)
            filled = cells[i].empty() ? filled : i + 1;
        const auto is_word = [&](std::string_view cell) {
            return cell.empty() || !number_in(cell, separator);
        };
        if (is_first && std::ranges::all_of(cells, is_word)) {
            table.names.assign(cells.begin(), cells.end());
            continue;
        }
        if (cells.size() != table.columns)
            throw model::InputError(line, fmt::format("this row has {} cells, but the first has {}",
                                                      cells.size(), table.columns));
        for (const std::string_view cell : cells) {
            const std::optional<double> value = number_in(cell, separator);
            if (!value) {
                line.column = static_cast<std::size_t>(cell.data() - line.text.data());
                throw model::InputError(line, fmt::format("'{:.40}' is not a number", cell));
            }
            table.values.push_back(*value);
        }
        table.lines.push_back(line.line);
    }
    narrow(table, filled);
    return table;
}

Table read_table(const std::filesystem::path& path) {
    return parse_table(read_file(path, most_table_bytes), path.string());
}

} // namespace trophic::input
