#include "arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trophic::input {
namespace {

using model::InputError;

/// The first place at which two lists of the same names differ; nothing for other lists.
std::optional<std::size_t> first_swap(const std::vector<std::string>& a,
                                      const std::vector<std::string>& b) {
    std::array sorted{a, b};
    for (std::vector<std::string>& names : sorted)
        std::ranges::sort(names);
    if (a == b || sorted[0] != sorted[1])
        return {};
    return static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin());
}

std::size_t column_of(const NumberTable& table, const model::Source& column) {
    const auto found = std::ranges::find(table.column_names, column.text);
    if (found == table.column_names.end())
        throw InputError(column, fmt::format("'{}' has no column of numbers '{}'{}", table.file,
                                             column.text,
                                             model::suggestion(column.text, table.column_names)));
    return static_cast<std::size_t>(found - table.column_names.begin());
}

} // namespace

void Arrays::label(std::size_t index, const std::vector<std::string>& labels,
                   const model::Source& where) {
    model::IndexRange& range = ranges_[index];
    if (const auto k = first_swap(range.labels, labels))
        throw InputError(where, fmt::format("this table has its names in another order than the "
                                            "one before: {} = {} is '{}' here and '{}' there",
                                            range.name, range.first + static_cast<std::int64_t>(*k),
                                            labels[*k], range.labels[*k]));
    if (range.labels.empty())
        range.labels = labels;
}

model::Expr Arrays::cell(const model::Source& name, const ArrayLine& line, const NumberTable& table,
                         const model::Source* column) {
    Subscript read{.source = name, .table = &table};
    std::vector<std::size_t> places; // in the key, of its distinct indices
    for (std::size_t k = 0; k < 2; ++k)
        if (line.indices[k] && (k == 0 || line.indices[1] != line.indices[0]))
            places.push_back(k);
    const auto length = [&](std::size_t n) {
        return n < places.size() ? range(*line.indices[places[n]]).size : 1;
    };
    const std::size_t columns = column != nullptr ? 1 : table.columns;
    const bool lies_flat = places.size() == 1 && table.rows() == 1 && columns == length(0);
    if (!lies_flat && (table.rows() != length(0) || columns != length(1)))
        throw InputError(
            name, fmt::format("{} needs {} x {} numbers, but '{}' has {} x {}{}", line.entry.name,
                              length(0), length(1), table.file, table.rows(), columns,
                              places.size() == 1 && table.rows() == length(0)
                                  ? "; name a column, as in table(\"file\", \"column\")"
                                  : ""));
    if (const auto k = first_swap(table.row_names, table.column_names))
        throw InputError(name, fmt::format("'{}' has its rows in another order than its columns: "
                                           "row {} is '{}', and that column is '{}'",
                                           table.file, *k + 1, table.row_names[*k],
                                           table.column_names[*k]));
    read.start = column != nullptr ? column_of(table, *column) : 0;
    const bool is_square = places.size() == 2 && table.rows() == columns;
    for (std::size_t n = 0; n < places.size(); ++n) {
        const std::size_t index = *line.indices[places[n]];
        const bool along_row = n == 1 || (lies_flat && columns > 1);
        read.origin[places[n]] = range(index).first;
        read.steps[places[n]] = along_row ? 1 : table.columns;
        label(index,
              along_row || (is_square && table.row_names.empty()) ? table.column_names
                                                                  : table.row_names,
              name);
    }
    for (std::size_t row = 0; row < table.rows(); ++row)
        for (std::size_t k = read.start; k < read.start + columns; ++k)
            if (!std::isfinite(table.at(row, k)))
                throw InputError(name, fmt::format("'{}' has no finite number in row {}, column {}",
                                                   table.file, row + 1, k + 1));
    return at_own_element(std::move(read), line);
}

} // namespace trophic::input
