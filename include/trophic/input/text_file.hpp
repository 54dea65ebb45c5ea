#pragma once

#include "trophic/model/source.hpp"

#include <filesystem>
#include <optional>

namespace trophic::input {

/// The lines of a text file, one by one, in UTF-8.
///
/// Takes UTF-8, UTF-16, UTF-32 and Windows-1252, which includes Latin-1, with any line ends. Drops
/// invisible characters, and makes blanks and double quotes of every kind plain ones.
class Lines {
public:
    enum class Tabs { to_blanks, keep };

    /// Throws `InputError` if `bytes` are no text.
    Lines(std::string_view bytes, std::string file, Tabs tabs = Tabs::to_blanks);

    /// The next line that is not blank.
    std::optional<model::Source> next();

private:
    std::string text_;
    std::string file_;
    std::size_t offset_ = 0;
    int number_ = 0;
};

/// The bytes of a file. Throws `InputError` if it cannot be read, or has more than `limit`.
std::string read_file(const std::filesystem::path& path, std::size_t limit);

/// The file that `name` means where it stands: relative to its own input, or on the command line to
/// the working folder. If there is none such, a backslash may part folders, as on Windows.
std::filesystem::path path_of(const model::Source& name);

} // namespace trophic::input
