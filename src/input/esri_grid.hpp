#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

namespace trophic::input {

/// An ESRI ASCII grid: lines such as `ncols 4`, and then the cells from the north-west corner.
struct EsriGrid {
    std::uint64_t rows = 0;
    std::uint64_t columns = 0;
    std::vector<double> values; ///< NaN where a cell is missing
};

/// Nothing if the file does not begin as one does. Throws `InputError`.
std::optional<EsriGrid> read_esri_grid(const std::filesystem::path& path);

} // namespace trophic::input
