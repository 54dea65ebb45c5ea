#pragma once

#include "trophic/model/source.hpp"

#include <vector>

namespace trophic::input {

/// A table that an input uses, cut down to its numbers and names. A result file keeps it.
struct NumberTable {
    std::string file;                      ///< as the input names it
    std::vector<std::string> column_names; ///< empty if it has none
    std::vector<std::string> row_names;    ///< likewise
    std::size_t columns = 0;
    std::vector<double> values; ///< row after row

    [[nodiscard]] std::size_t rows() const { return values.size() / columns; }
    [[nodiscard]] double at(std::size_t row, std::size_t column) const {
        return values[row * columns + column];
    }
};

/// Reads the table of a `[design]`, which has a heading and no gap. A first column without a name,
/// as R and pandas write one, is passed over.
NumberTable read_design_table(const model::Source& file);

/// Reads a vector, a matrix, or columns of traits. A first column of text names the rows, and other
/// columns of text are passed over if there is a heading to ask for the rest by.
NumberTable read_array_table(const model::Source& file);

} // namespace trophic::input
