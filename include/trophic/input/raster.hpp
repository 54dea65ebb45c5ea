#pragma once

#include "trophic/model/source.hpp"

#include <cstdint>
#include <vector>

namespace trophic::input {

/// The values of `raster("name")`, row after row.
///
/// `name` is a table, an ESRI ASCII grid, an HDF5 file, or FILE:/DATASET, relative to the input
/// that it stands in. Throws `InputError` unless it has a finite number for each site and no more,
/// but a grid's missing cells are NaN.
std::vector<double> read_raster(const model::Source& name, std::uint64_t rows,
                                std::uint64_t columns);

/// Whether it may have missing cells, which is known from its name: that ends in `.asc`.
bool may_have_gaps(const model::Source& name);

} // namespace trophic::input
