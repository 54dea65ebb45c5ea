#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace trophic::input {

/// What follows the verb on the command line.
struct CommandLine {
    std::string subject; ///< the file, or the section for `help`; may be empty
    std::optional<std::filesystem::path> output;
    std::optional<std::filesystem::path> overlay;
    std::string alias;               ///< see `Document::load`
    std::optional<double> wall_time; ///< in seconds
    bool force = false;
    bool resume = false;
    bool json = false;
    bool latex = false;
    bool markdown = false;
    bool help = false;
    std::vector<std::string> settings; ///< each `--SECTION.KEY=VALUE`
    /// The flags that are keys of `[plot]`, each with its value.
    std::vector<std::pair<std::string, std::string>> picture;
};

/// Reads `words`. `allowed` holds the long names of the flags that the verb takes, "settings" if it
/// takes those, and "pictures" for the keys of `[plot]`; any other flag is an `InputError`.
CommandLine read_command_line(std::span<const std::string> words,
                              std::span<const std::string> allowed);

/// The description of the `allowed` flags, for `--help`.
std::string describe_flags(std::span<const std::string> allowed);

} // namespace trophic::input
