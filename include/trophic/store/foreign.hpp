#pragma once

#include "trophic/store/layout.hpp"

#include <filesystem>
#include <functional>

namespace trophic::store {

bool is_hdf5(const std::filesystem::path& path);

/// The numbers of a dataset in anyone's HDF5 file, last axis fastest. Without a `dataset`, that is
/// the only one at the root, or else the only one there with two axes. `admit` sees its shape
/// before anything is read, and may throw. Whatever is wrong with the file is a `runtime_error`.
std::vector<double> read_foreign(const std::filesystem::path& path, std::string dataset,
                                 const std::function<void(const Shape&)>& admit);

} // namespace trophic::store
