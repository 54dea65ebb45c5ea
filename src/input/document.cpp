#include "trophic/input/document.hpp"

#include "trophic/input/text_file.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace trophic::input {
namespace {

using model::InputError;
using model::lower_case;
using model::Source;

constexpr std::size_t most_input_bytes = 16U << 20U;
constexpr int longest_chain = 16;

Source without_comment(const Source& line) {
    bool quoted = false;
    for (std::size_t i = 0; i < line.text.size(); ++i) {
        quoted = quoted != (line.text[i] == '"');
        if (!quoted && (line.text[i] == '#' || line.text[i] == ';'))
            return line.slice(0, i);
    }
    return line.slice(0);
}

Source without_quotes(const Source& value) {
    const std::string& text = value.text;
    const bool quoted = text.size() > 1 && (text[0] == '"' || text[0] == '\'') &&
                        text.find(text[0], 1) == text.size() - 1;
    return quoted ? value.slice(1, text.size() - 2) : value;
}

/// The variable in `x`, `x'` or `dx/dt`.
std::string variable_in(std::string key) {
    for (const std::string_view prime : {"'", "′", "’"})
        if (key.ends_with(prime))
            return key.substr(0, key.find_last_not_of(' ', key.size() - prime.size() - 1) + 1);
    if (key.find('/') != std::string::npos)
        std::erase(key, ' ');
    if (key.starts_with('d') && key.ends_with("/dt"))
        return key.substr(1, key.size() - 4);
    return key;
}

std::string name_in(std::string_view section, const Source& key) {
    if (!holds_names(section))
        return lower_case(key.text);
    std::string name = key.text;
    if (section == "equations")
        name = variable_in(name);
    else if (const auto function = model::split_call(key); function && section == "define")
        name = function->name.text;
    if (!model::is_name(name))
        throw InputError(key, fmt::format("'{}' is not a valid name: use letters, digits and '_', "
                                          "with a letter first",
                                          key.text));
    return name;
}

Entry read_entry(const std::string& section, const Source& line) {
    const std::size_t equals = line.text.find('=');
    if (equals == std::string::npos || equals == 0)
        throw InputError(line, "syntax error: expected 'key = value' or a [section] heading");
    const Source key = line.slice(0, equals);
    const Source value = without_quotes(line.slice(equals + 1));
    if (section.empty())
        throw InputError(key, fmt::format("'{}' comes before any [section] heading", key.text));
    if (value.text.empty())
        throw InputError(value, fmt::format("'{}' has no value", key.text));
    return {section, name_in(section, key), key, value};
}

} // namespace

bool holds_names(std::string_view section) {
    return section == "equations" || section == "define" || section == "parameters" ||
           section == "initial" || section == "grid" || section == "box";
}

Document Document::parse(std::string_view bytes, const std::string& file) {
    Document document;
    document.file_ = file;
    std::string section;
    std::map<std::pair<std::string, std::string>, int> first_lines;
    for (const Source& whole_line : lines_of(bytes, file)) {
        const Source line = without_comment(whole_line);
        if (line.text.empty())
            continue;
        if (line.text.starts_with('[')) {
            if (!line.text.ends_with(']'))
                throw InputError(line, "syntax error: a heading is [section], alone on its line");
            document.headings_.push_back(line.slice(1, line.text.size() - 2));
            section = lower_case(document.headings_.back().text);
            continue;
        }
        Entry entry = read_entry(section, line);
        const auto [first, fresh] = first_lines.try_emplace({section, entry.name}, line.line);
        if (!fresh)
            throw InputError(entry.key,
                             fmt::format("'{}' is defined twice in [{}], first on line {}",
                                         entry.name, section, first->second));
        document.entries_.push_back(std::move(entry));
    }
    return document;
}

Document Document::load(const std::filesystem::path& path, std::span<const std::string> flags) {
    return load_chain(path, flags, 0);
}

Document Document::load_chain(const std::filesystem::path& path, std::span<const std::string> flags,
                              int depth) {
    Document own = parse(read_file(path, most_input_bytes), path.string());
    for (const std::string& flag : flags)
        own.apply_flag(flag);
    const Entry* base = own.find("model", "file");
    if (base == nullptr)
        return own;
    const auto base_path = base->from_flag ? std::filesystem::path(base->value.text)
                                           : path.parent_path() / base->value.text;
    if (depth == longest_chain)
        throw InputError(base->value, fmt::format("the chain of 'file' is circular, or longer "
                                                  "than {} files",
                                                  longest_chain));
    if (std::error_code fault; !std::filesystem::is_regular_file(base_path, fault))
        throw InputError(base->value, fmt::format("there is no file '{}'", base_path.string()));
    Document merged = load_chain(base_path, {}, depth + 1);
    merged.file_ = own.file_;
    merged.headings_.insert(merged.headings_.begin(), own.headings_.begin(), own.headings_.end());
    for (const Entry& entry : own.entries_)
        if (&entry != base)
            merged.set(entry);
    return merged;
}

void Document::apply_flag(const std::string& flag) {
    const std::vector<Source> lines = lines_of(flag, "command line");
    const std::size_t dot = flag.find('.');
    if (lines.size() != 1 || !flag.starts_with("--") || flag.find('=') == std::string::npos ||
        dot > flag.find('='))
        throw InputError(fmt::format("command line: expected --SECTION.KEY=VALUE, not '{}'", flag));
    Source line = lines[0];
    line.line = 0;
    headings_.push_back(line.slice(2, dot - 2));
    Entry entry = read_entry(lower_case(headings_.back().text), line.slice(dot + 1));
    entry.from_flag = true;
    set(std::move(entry));
}

void Document::set(Entry entry) {
    if (const Entry* old = find(entry.section, entry.name)) {
        entry.replaces = true;
        entries_[static_cast<std::size_t>(old - entries_.data())] = std::move(entry);
    } else {
        entries_.push_back(std::move(entry));
    }
}

const Entry* Document::find(std::string_view section, std::string_view name) const {
    const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
        return entry.name == name && entry.section == section;
    });
    return found == entries_.end() ? nullptr : &*found;
}

std::vector<Entry> Document::section(std::string_view name) const {
    std::vector<Entry> found;
    std::ranges::copy_if(entries_, std::back_inserter(found),
                         [&](const Entry& entry) { return entry.section == name; });
    return found;
}

Source Document::place_of(std::string_view section) const {
    for (const Source& heading : headings_)
        if (heading.line > 0 && lower_case(heading.text) == section)
            return heading;
    return {"", file_, 1};
}

std::string Document::text() const {
    std::vector<std::string> sections;
    for (const Entry& entry : entries_)
        if (std::ranges::find(sections, entry.section) == sections.end())
            sections.push_back(entry.section);
    std::string text;
    for (const std::string& name : sections) {
        text += fmt::format("[{}]\n", name);
        for (const Entry& entry : section(name)) {
            const bool bare = without_comment(entry.value).text == entry.value.text;
            text += fmt::format("{0} = {2}{1}{2}\n", entry.key.text, entry.value.text,
                                bare ? "" : "\"");
        }
    }
    return text;
}

} // namespace trophic::input
