#include "trophic/input/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <memory>
#include <optional>

namespace trophic::input {
namespace {

using model::InputError;

/// `bytes` in UTF-8, or nothing if they are not valid in `encoding`.
std::optional<std::string> convert(std::string bytes, const char* encoding) {
    iconv_t opened = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
        return {};
    const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
    std::string text(3 * bytes.size(), '\0');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    if (iconv(converter.get(), &from, &unread, &to, &room) == static_cast<std::size_t>(-1))
        return {};
    text.resize(text.size() - room);
    return text;
}

std::string decode(std::string_view bytes, const std::string& file) {
    std::vector<const char*> encodings{"UTF-8", "WINDOWS-1252"};
    if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0'))
        encodings = {"UTF-16LE"};
    else if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0'))
        encodings = {"UTF-16BE"};
    for (const char* encoding : encodings)
        if (const auto text = convert(std::string(bytes), encoding))
            if (text->find_first_of(std::string_view("\0\x1A", 2)) == std::string::npos)
                return *text;
    throw InputError(fmt::format("{}: this is not a text file", file));
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    std::string result;
    std::size_t done = 0;
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
        result.append(text, done, at - done).append(to);
        done = at + from.size();
    }
    text = result.append(text, done);
}

} // namespace

std::vector<model::Source> lines_of(std::string_view bytes, const std::string& file,
                                    bool keep_tabs) {
    std::string text = decode(bytes, file);
    for (const char* invisible : {"\uFEFF", "\u200B"})
        replace_all(text, invisible, "");
    for (const char* blank : {"\u00A0", "\u2009", "\u202F"})
        replace_all(text, blank, " ");
    for (const char* line_end : {"\r\n", "\r"})
        replace_all(text, line_end, "\n");
    if (!keep_tabs)
        replace_all(text, "\t", " ");

    std::vector<model::Source> lines;
    for (std::size_t first = 0; first < text.size();) {
        const std::size_t last = std::min(text.find('\n', first), text.size());
        const std::string line = text.substr(first, last - first);
        lines.push_back({line, file, static_cast<int>(lines.size() + 1), line});
        first = last + 1;
    }
    return lines;
}

std::string read_file(const std::filesystem::path& path, std::size_t most_bytes) {
    std::ifstream stream(path, std::ios::binary);
    std::string bytes;
    std::array<char, 65536> block{};
    while (stream && bytes.size() <= most_bytes) {
        stream.read(block.data(), block.size());
        bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
    }
    if (bytes.size() > most_bytes)
        throw InputError(fmt::format("{}: the file is larger than the limit of {} MiB",
                                     path.string(), most_bytes >> 20U));
    if (!stream.eof())
        throw InputError(fmt::format("cannot read '{}': {}", path.string(), std::strerror(errno)));
    return bytes;
}

} // namespace trophic::input
