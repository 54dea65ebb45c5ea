#pragma once

#include "trophic/model/source.hpp"

#include <optional>

namespace trophic::input {

/// How a table is written, as its first lines tell.
struct TableForm {
    /// `lines` are the first that are neither blank nor comments.
    explicit TableForm(std::span<const model::Source> lines);

    char separator;
    std::size_t first_row = 0;          ///< what comes before is a title, or the heading
    std::optional<std::size_t> heading; ///< one of `lines`, like the next
    std::optional<std::size_t> misfit;  ///< a line of words above the rows, of another length
    std::size_t cells = 0;              ///< in a row, with any empty ones at its end
    std::size_t columns = 0;            ///< without those
    bool row_names = false; ///< whether the first column has no name, as R and pandas write it
};

} // namespace trophic::input
