#pragma once

#include "trophic/input/grid.hpp"
#include "trophic/input/keys.hpp"
#include "trophic/input/names.hpp"
#include "trophic/solve/range.hpp"

#include <set>

namespace trophic::input {

/// One setting's value, already checked against its `Key`.
struct Setting {
    model::Source source;
    double number = 0; ///< for a number, or a variable's index
    std::string word;  ///< for a choice, in lower case

    [[nodiscard]] std::size_t count() const { return static_cast<std::size_t>(number); }
};

/// A checked input: the model, the grid and the settings.
class Input {
public:
    /// Throws `InputError` at the first unknown section, key or name, and the first bad value.
    Input(Document document, std::span<const Key> keys);

    [[nodiscard]] const Document& document() const { return document_; }
    [[nodiscard]] Names& names() { return names_; }
    [[nodiscard]] const Names& names() const { return names_; }
    /// The skeleton; see `Names::noisy_model`.
    [[nodiscard]] const model::Model& model() const { return names_.model(); }
    [[nodiscard]] const Grid& grid() const { return grid_; }
    /// Whether the axis sets the seed of the random numbers.
    [[nodiscard]] bool is_seed(const Axis& axis) const;
    /// Each variable's line in `[box]`, if it has one.
    [[nodiscard]] const std::vector<std::optional<solve::Range>>& box() const;
    /// The model's outputs, for an analysis that records them.
    [[nodiscard]] const std::vector<model::Definition>& outputs() const;

    /// The entries of a section of names, for an analysis that reads it.
    [[nodiscard]] std::vector<Entry> section(const std::string& name) const {
        asked_for_.insert(name);
        return document_.section(name);
    }
    /// The setting `section.key` or its default; null if it has neither.
    [[nodiscard]] const Setting* find(const std::string& name) const;
    /// Likewise, but a missing setting is an `InputError`.
    [[nodiscard]] const Setting& operator[](const std::string& name) const;

    /// The value of a formula that must be one finite number for the whole run.
    double number(const model::Source& source);
    /// Likewise for a whole number from `least` up.
    std::size_t count(const model::Source& source, std::size_t least = 0);
    /// Likewise for `low .. high`, which a message calls `what`.
    solve::Range interval(const model::Source& source, std::string_view what);

    /// Gives a setting another default in `resolved_text`. Returns false if the input sets it.
    bool change_default(const std::string& name, const std::string& text);

    /// Adds to what the user is told of the input. The run goes on.
    void note(const model::Source& where, std::string_view text);
    /// Those notes, the document's, and one for each entry of the user's own file or flags that
    /// nothing has asked for so far.
    [[nodiscard]] std::vector<std::string> notes() const;

    /// The input as one self-contained text, with the defaults of the common sections and of the
    /// analysis's own written out, so that it keeps its meaning if a default changes.
    [[nodiscard]] std::string resolved_text() const;

private:
    Setting read_setting(const Key& key, const model::Source& source);
    void read_box();
    void check_numbers() const;

    Document document_;
    Names names_;
    Grid grid_;
    std::vector<std::optional<solve::Range>> box_;
    std::map<std::string, Setting> settings_;
    std::vector<Entry> defaults_;
    std::vector<std::string> notes_;
    /// Settings and whole sections. The model and the run itself use these.
    mutable std::set<std::string> asked_for_{
        "model",   "equations", "define", "parameters",           "initial",
        "grid",    "design",    "events", "run.checkpoint_every", "run.extinct_below",
        "indices", "noise"};
};

} // namespace trophic::input
