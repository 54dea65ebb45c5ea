#include "installation.hpp"

#include <fmt/format.h>

namespace trophic::cli {
namespace {

/// `in_build` is relative to the program's folder, and `in_prefix` to the one above.
std::filesystem::path locate(const std::filesystem::path& in_build,
                             const std::filesystem::path& in_prefix) {
    const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    for (const auto& path : {folder / in_build, folder.parent_path() / in_prefix})
        if (exists(path))
            return path;
    throw std::runtime_error(
        fmt::format("{} is missing beside or above {}", in_prefix.string(), folder.string()));
}

} // namespace

std::filesystem::path installed(const std::filesystem::path& name) {
    return locate("share/trophic" / name, "share/trophic" / name);
}

std::filesystem::path python_package() {
    return locate("python/trophic", "lib/python3/dist-packages/trophic");
}

} // namespace trophic::cli
