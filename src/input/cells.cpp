#include "cells.hpp"

#include "trophic/model/limits.hpp"

#include <algorithm>
#include <array>

namespace trophic::input {
namespace {

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view wrapping = " \t\"'";
    text.remove_prefix(std::min(text.find_first_not_of(wrapping), text.size()));
    return text.substr(0, text.find_last_not_of(wrapping) + 1);
}

bool means_missing(std::string_view text) {
    constexpr std::array<std::string_view, 9> words{"na",   "n/a",  "#n/a", "nan", "<na>",
                                                    "null", "none", ".",    "?"};
    return model::minus_length(text) == text.size() ||
           (text.size() <= 4 && std::ranges::count(words, model::lower_case(text)) > 0);
}

Cell read_cell(std::string_view written) {
    Cell cell{trimmed(written)};
    if (cell.text.empty())
        return cell;
    const std::size_t minus = model::minus_length(cell.text);
    const std::string_view digits = cell.text.substr(cell.text.starts_with('+') ? 1 : minus);
    cell.numeral = model::read_numeral(digits, true);
    if (cell.numeral.value && cell.numeral.length == digits.size()) {
        cell.kind = Cell::Kind::number;
        *cell.numeral.value *= minus > 0 ? -1 : 1;
    } else {
        cell.kind = means_missing(cell.text) ? Cell::Kind::missing : Cell::Kind::text;
    }
    return cell;
}

} // namespace

Row::Row(std::string_view line, char separator) {
    const auto parts = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
    std::size_t first = 0;
    bool quoted = false;
    for (std::size_t i = 0; i <= line.size() && cells.size() <= model::limits::table_columns; ++i) {
        quoted = i < line.size() && quoted != (line[i] == '"');
        if (i < line.size() && (quoted || !parts(line[i])))
            continue;
        if (separator != ' ' || i > first)
            cells.push_back(read_cell(line.substr(first, i - first)));
        first = i + 1;
    }
}

std::size_t Row::count(Cell::Kind kind) const {
    return static_cast<std::size_t>(std::ranges::count(cells, kind, &Cell::kind));
}

std::size_t Row::used() const {
    std::size_t n = cells.size();
    while (n > 0 && cells[n - 1].kind == Cell::Kind::empty)
        --n;
    return n;
}

} // namespace trophic::input
