#pragma once

#include "trophic/model/source.hpp"

#include <filesystem>
#include <vector>

namespace trophic::input {

/// The lines of `bytes`, in UTF-8, with tabs and no-break spaces turned into spaces unless
/// `keep_tabs`. Takes UTF-8, UTF-16 and Windows-1252, with any line ends.
std::vector<model::Source> lines_of(std::string_view bytes, const std::string& file,
                                    bool keep_tabs = false);

/// The bytes of a file of at most `most_bytes`. Throws `InputError` if it cannot be read.
std::string read_file(const std::filesystem::path& path, std::size_t most_bytes);

} // namespace trophic::input
