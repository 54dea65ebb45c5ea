#pragma once

#include "trophic/model/source.hpp"

#include <filesystem>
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
    bool replaces = false; ///< whether it overrides an earlier entry
};

/// Whether the keys of a section are the model's own names, as opposed to settings.
bool holds_names(std::string_view section);

/// The lines of an input, in order, before anything is known of their meaning.
class Document {
public:
    /// Reads INI text. Refuses a line that is no heading or entry, and an entry given twice.
    static Document parse(std::string_view bytes, const std::string& file);

    /// Reads a file and the chain of files that `[model] file` names, applying `flags` last.
    static Document load(const std::filesystem::path& path,
                         std::span<const std::string> flags = {});

    /// Applies a flag of the form `--SECTION.KEY=VALUE`.
    void apply_flag(const std::string& flag);

    /// Replaces the entry of the same section and name where it stands, or adds one at the end.
    void set(Entry entry);

    [[nodiscard]] const Entry* find(std::string_view section, std::string_view name) const;
    [[nodiscard]] std::vector<Entry> section(std::string_view name) const;
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    [[nodiscard]] const std::vector<model::Source>& headings() const { return headings_; }

    /// Where to point when something is missing from `section`: its heading, or the file.
    [[nodiscard]] model::Source place_of(std::string_view section) const;

    /// INI text that `parse` turns into the same entries.
    [[nodiscard]] std::string text() const;

private:
    static Document load_chain(const std::filesystem::path& path,
                               std::span<const std::string> flags, int depth);

    std::string file_;
    std::vector<Entry> entries_;
    std::vector<model::Source> headings_;
};

} // namespace trophic::input
