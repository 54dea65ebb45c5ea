#include "table_form.hpp"

#include "cells.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace trophic::input {
namespace {

/// The separator that cuts most lines into numbers. A title may hold any of them, and a decimal
/// comma cuts a line too, but leaves pieces such as "5;2".
char find_separator(std::span<const model::Source> lines) {
    struct Candidate {
        char separator;
        std::size_t with_numbers = 0;
        std::size_t without_text = 0;
    };
    std::array<Candidate, 5> candidates{{{'\t'}, {';'}, {'|'}, {','}, {' '}}};
    std::size_t most = 0;
    for (Candidate& candidate : candidates) {
        for (const model::Source& line : lines) {
            const Row row(line.text, candidate.separator);
            if (row.cells.size() > 1 && row.count(Cell::Kind::number) > 0) {
                ++candidate.with_numbers;
                candidate.without_text += row.count(Cell::Kind::text) == 0 ? 1 : 0;
            }
        }
        most = std::max(most, candidate.with_numbers);
    }
    for (const auto score : {&Candidate::without_text, &Candidate::with_numbers})
        for (const Candidate& candidate : candidates)
            if (2 * (candidate.*score) > most)
                return candidate.separator;
    return ' ';
}

/// The commonest number of cells in a line with numbers, those without text counting for more.
std::size_t usual_length(std::span<const Row> rows) {
    std::map<std::size_t, std::size_t> votes;
    std::size_t length = 0;
    for (const Row& row : rows) {
        if (row.count(Cell::Kind::number) == 0)
            continue;
        const std::size_t vote = row.count(Cell::Kind::text) == 0 ? 2 : 1;
        if ((votes[row.cells.size()] += vote) > votes[length])
            length = row.cells.size();
    }
    return length;
}

bool is_units(const Row& row) {
    return std::ranges::all_of(row.cells, [](const Cell& cell) {
        return cell.kind != Cell::Kind::text || cell.text.find_first_of("([") == 0;
    });
}

/// Whether a line is one cell of text, as a spreadsheet saves a title.
bool is_padded_title(const Row& row) {
    return row.used() == 1 && row.cells.size() > 1 && row.cells[0].kind == Cell::Kind::text;
}

} // namespace

TableForm::TableForm(std::span<const model::Source> lines) : separator(find_separator(lines)) {
    std::vector<Row> rows;
    for (const model::Source& line : lines)
        rows.emplace_back(line.text, separator);
    cells = usual_length(rows);
    const auto is_data = [&](const Row& row) {
        return row.count(Cell::Kind::number) > 0 && row.cells.size() == cells;
    };
    for (const Row& row : rows)
        columns = is_data(row) ? std::max(columns, row.used()) : columns;

    for (; first_row < rows.size(); ++first_row) {
        const Row& row = rows[first_row];
        const std::size_t numbers = row.count(Cell::Kind::number);
        const std::size_t words = row.count(Cell::Kind::text);
        // "Pelts, 1900" may have the cells of a row, but no row stands above the heading.
        const bool precedes_heading = !heading && first_row + 1 < rows.size() &&
                                      rows[first_row + 1].count(Cell::Kind::number) == 0 &&
                                      rows[first_row + 1].count(Cell::Kind::text) >= columns;
        if (words == 0 ? numbers > 0 || !heading
                       : numbers > 0 && !precedes_heading &&
                             (heading || is_data(row) || numbers > 2 * words))
            break;
        if (numbers > 0 || is_units(row) || (is_padded_title(row) && columns > 1))
            continue;
        // R's write.table gives the names of the rows no heading.
        const bool lacks_corner = row.cells.size() + 1 == cells &&
                                  lines[first_row].text[0] == '"' && lines.back().text[0] == '"';
        if (lacks_corner || (row.used() >= columns && row.used() <= cells))
            heading = first_row;
        else if (row.used() > 1)
            misfit = first_row;
        if (heading == first_row)
            row_names = lacks_corner || row.cells[0].kind == Cell::Kind::empty;
    }
    if (heading)
        columns = std::max(columns, rows[*heading].used());
}

} // namespace trophic::input
