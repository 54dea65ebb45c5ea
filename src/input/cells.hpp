#pragma once

#include "trophic/model/numeral.hpp"

#include <vector>

namespace trophic::input {

/// One cell of a table.
struct Cell {
    enum class Kind { empty, missing, number, text };
    std::string_view text; ///< without its quotes and the blanks around it
    Kind kind = Kind::empty;
    model::Numeral numeral; ///< of a number, with the sign in its value
};

/// One line of a table, taken apart. The line must outlive it.
struct Row {
    /// A blank as `separator` stands for any run of blanks and tabs.
    Row(std::string_view line, char separator);

    [[nodiscard]] std::size_t count(Cell::Kind kind) const;
    /// The number of cells without the empty ones at the end.
    [[nodiscard]] std::size_t used() const;

    std::vector<Cell> cells;
};

} // namespace trophic::input
