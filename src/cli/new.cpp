#include "installation.hpp"
#include "registry.hpp"
#include "trophic/input/text_file.hpp"
#include "trophic/model/limits.hpp"
#include "verbs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <utility>

namespace trophic::cli {
namespace {

namespace fs = std::filesystem;
using model::InputError;

std::string bytes_of(const fs::path& path) {
    return input::read_file(path, model::limits::input_bytes);
}

/// The shipped inputs as FOLDER/NAME. Planes come first, and the models, which ask nothing, last.
std::vector<std::string> shipped_names(const fs::path& folder) {
    std::vector<std::string> names;
    for (const fs::path& path : fs::recursive_directory_iterator(folder))
        if (path.extension() == ".ini")
            names.push_back(path.lexically_relative(folder).replace_extension());
    std::ranges::sort(names, {}, [](const std::string& name) {
        return std::tuple(!name.starts_with("planes/"), name.starts_with("models/"), name);
    });
    return names;
}

/// The comment lines that end just above line `line`, or with no line, that open the file.
std::string comment_above(const fs::path& file, int line = 0) {
    std::string comment;
    int previous = 0;
    for (input::Lines lines(bytes_of(file), file); const auto next = lines.next();) {
        const bool follows = std::exchange(previous, next->line) + 1 == next->line;
        const bool is_comment = next->text.starts_with('#');
        if (line == 0 ? !(is_comment && follows) : next->line == line)
            return line == 0 || follows ? comment : "";
        comment = is_comment ? (follows ? comment : "") + next->text + '\n' : "";
    }
    return comment;
}

/// An input with the chain of files beneath it worked in, and the data files that it reads.
class Copy {
public:
    explicit Copy(const fs::path& original) {
        const input::Document document = input::Document::load(original);
        introduce(original);
        std::string body;
        for (const std::string& section : input::section_names(all_keys())) {
            const std::vector<input::Entry> entries = document.section(section);
            body += entries.empty() ? "" : fmt::format("\n[{}]\n", section);
            for (const input::Entry& entry : entries) {
                introduce(entry.key.file);
                body += comment_above(entry.key.file, entry.key.line) + line_of(entry) + '\n';
            }
        }
        text += body;
    }

    std::string text;
    std::set<fs::path> data;

private:
    void introduce(const fs::path& file) {
        if (introduced_.insert(file).second)
            text += (introduced_.size() > 1 ? "#\n" : "") + comment_above(file);
    }

    /// The entry as it is written, but naming its data files without their folders.
    std::string line_of(const input::Entry& entry) {
        std::vector<model::Source> names{entry.value};
        const std::string& value = entry.value.text;
        for (std::size_t open = value.find('"'); open != std::string::npos;) {
            const std::size_t close = value.find('"', open + 1);
            names.push_back(entry.value.slice(open + 1, close - open - 1));
            open = value.find('"', std::max(close, close + 1));
        }
        std::string line = *entry.value.whole_line;
        std::ranges::reverse(names); // so that a replacement moves none of those still to come
        for (const model::Source& name : names) {
            if (std::error_code absent; fs::is_regular_file(input::path_of(name), absent)) {
                data.insert(input::path_of(name));
                line.replace(name.column, name.text.size(), fs::path(name.text).filename());
            }
        }
        return line;
    }

    std::set<fs::path> introduced_;
};

void print_shipped(const fs::path& folder) {
    for (const std::string& name : shipped_names(folder)) {
        std::string purpose = comment_above(folder / (name + ".ini"));
        std::erase(purpose, '#');
        std::ranges::replace(purpose, '\n', ' ');
        std::string words;
        std::ranges::unique_copy(purpose.substr(0, purpose.find(".  ")), std::back_inserter(words),
                                 [](char a, char b) { return a == ' ' && b == ' '; });
        fmt::print("{:<39} {}\n", name, words.substr(0, words.find_last_not_of(". ") + 1));
    }
}

/// The first input whose name, with or without its folder, is `wanted`.
std::string choose_shipped(const fs::path& folder, std::string wanted) {
    wanted.resize(wanted.size() - (wanted.ends_with(".ini") ? 4 : 0));
    const std::vector<std::string> names = shipped_names(folder);
    std::vector<std::string> spellings;
    for (const std::string& name : names) {
        spellings.insert(spellings.end(), {name, fs::path(name).filename()});
        if (name == wanted || spellings.back() == wanted)
            return name;
    }
    throw InputError(fmt::format("no shipped input is named '{}'{} 'trophic new' lists them",
                                 wanted, model::suggestion(wanted, spellings)));
}

void write_file(const fs::path& path, const std::string& bytes) {
    std::ofstream stream(path, std::ios::binary);
    stream << bytes;
    stream.close();
    if (!stream)
        throw std::system_error(errno, std::generic_category(),
                                fmt::format("cannot write '{}'", path.string()));
}

} // namespace

int new_input(const input::CommandLine& line) {
    const fs::path folder = installed("inputs");
    if (line.subject.empty()) {
        print_shipped(folder);
        return complete;
    }
    const std::string name = choose_shipped(folder, line.subject);
    const Copy copy(folder / (name + ".ini"));
    const fs::path path = output_path({.output = line.output}, fs::path(name + ".ini").filename());
    std::vector<std::pair<fs::path, std::string>> files{{path, copy.text}};
    for (const fs::path& original : copy.data)
        files.emplace_back(path.parent_path() / original.filename(), bytes_of(original));
    for (const auto& [file, bytes] : files)
        if (!line.force && exists(file) && (file == path || bytes_of(file) != bytes))
            throw InputError(fmt::format("'{}' exists; choose another place with -o, or overwrite "
                                         "it with --force",
                                         file.string()));
    for (const auto& [file, bytes] : files) {
        write_file(file, bytes);
        fmt::print("{}: {} {}\n", file.string(), file == path ? "a copy of" : "data for", name);
    }
    return complete;
}

} // namespace trophic::cli
