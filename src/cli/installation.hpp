#pragma once

#include <filesystem>

namespace trophic::cli {

/// `share/trophic/NAME`, beside the program in a build folder and above it once installed.
std::filesystem::path installed(const std::filesystem::path& name);

/// The folder of the Python package that belongs to this program.
std::filesystem::path python_package();

} // namespace trophic::cli
