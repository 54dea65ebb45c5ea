#pragma once

#include "trophic/model/source.hpp"

#include <cstdint>
#include <vector>

namespace trophic::input {

/// The values of `raster("name")`, row after row.
///
/// `name` is a table, an HDF5 file, or FILE:/DATASET, relative to the input that it stands in.
/// Throws `InputError` unless it has a finite number for each site and no more.
std::vector<double> read_raster(const model::Source& name, std::uint64_t rows,
                                std::uint64_t columns);

} // namespace trophic::input
