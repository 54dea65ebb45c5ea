#pragma once

#include "trophic/input/number_table.hpp"

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace trophic::input {

/// One `key = value` line.
struct Entry {
    std::string section; ///< in lower case
    /// What makes two entries the same: a setting's key in lower case, or the model's own name
    /// without the `'`, `d/dt` or arguments around it.
    std::string name;
    model::Source key;
    model::Source value;
    bool from_flag = false;
    bool from_ode = false;
    bool from_base = false; ///< whether it stands in a file that `[model] file` names
    bool replaces = false;  ///< whether it overrides an earlier entry
};

/// Whether an entry defines elements of an array, as `x[i] = ...` does.
inline bool has_subscripts(const Entry& entry) {
    return entry.name.ends_with(']');
}

/// `A[1, 2]` as it is known: `A[1,2]`.
std::string without_blanks(std::string name);

/// Whether the keys of a section are the model's own names, as opposed to settings.
bool holds_names(std::string_view section);

/// Throws `InputError` unless `name` may name a variable, parameter or function.
void require_name(const model::Source& name);
/// Whether `text` may label an output: it is a name, but for points after the first letter.
bool is_label(std::string text);
/// The length of the prime that ends `text`, as in `x'`, or 0.
std::size_t prime_length(std::string_view text);

model::InputError too_many_entries(const model::Source& where);

/// The lines of an input, in order, before anything is known of their meaning.
class Document {
public:
    /// Reads INI text. Refuses a line that is no heading or entry, and an entry given twice.
    static Document parse(std::string_view bytes, const std::string& file);

    /// Reads an XPPAUT file. Its names can then be overridden in any letter case.
    static Document parse_ode(std::string_view bytes, const std::string& file);

    /// Reads a file and the chain of files that `[model] file` names, applying `flags` last. With
    /// an `alias`, the first file is taken to lie at that path. A result file in the chain goes
    /// to `read_result`, with the name that it was given.
    using ResultReader = std::function<Document(const model::Source&)>;
    static Document load(const std::filesystem::path& path, std::span<const std::string> flags = {},
                         const std::string& alias = {}, const ResultReader& read_result = {});

    /// Applies a flag of the form `--SECTION.KEY=VALUE`.
    void apply_flag(const std::string& flag);

    /// Replaces the entry of the same section and name where it stands, or adds one at the end.
    void set(Entry entry);

    [[nodiscard]] const Entry* find(std::string_view section, std::string_view name) const;
    [[nodiscard]] std::vector<Entry> section(std::string_view name) const;
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    [[nodiscard]] const std::vector<model::Source>& headings() const { return headings_; }

    /// What the user should know of how the files were read.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

    /// Where to point when something is missing from `section`: its heading, or the file.
    [[nodiscard]] model::Source place_of(std::string_view section) const;

    /// INI text that `parse` turns into the same entries.
    [[nodiscard]] std::string text() const;

    /// If it is the input that a result holds: each series that came with it, as rows of a time and
    /// a value. They stand in for the files.
    std::optional<std::vector<std::vector<double>>> stored_series;
    /// Likewise its other tables.
    std::vector<NumberTable> stored_tables;

private:
    void append(Entry entry);
    /// An `.ode` file's method, step and sampling are for its own trajectory alone.
    void drop_idle_ode_settings();

    std::string file_;
    std::vector<Entry> entries_;
    std::map<std::pair<std::string, std::string>, std::size_t> index_; ///< by section and name
    std::size_t names_ = 0; ///< how many of the entries are no settings
    std::vector<model::Source> headings_;
    std::vector<std::string> notes_;
    std::map<std::string, std::string> ode_spellings_; ///< by the name in lower case
};

} // namespace trophic::input
