#pragma once

#include <filesystem>

namespace trophic::cli {

/// `share/trophic/NAME`, beside the program in a build folder and above it once installed.
std::filesystem::path installed(const std::filesystem::path& name);

} // namespace trophic::cli
