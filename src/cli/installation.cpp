#include "installation.hpp"

#include <fmt/format.h>

namespace trophic::cli {

std::filesystem::path installed(const std::filesystem::path& name) {
    const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    for (const auto& prefix : {folder, folder.parent_path()})
        if (auto path = prefix / "share/trophic" / name; exists(path))
            return path;
    throw std::runtime_error(fmt::format("share/trophic/{} is missing beside or above {}",
                                         name.string(), folder.string()));
}

} // namespace trophic::cli
