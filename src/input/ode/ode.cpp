#include "trophic/input/ode.hpp"

#include "formula.hpp"
#include "outline.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace trophic::input {
namespace ode {
namespace {

using model::InputError;
using model::Source;
using Kind = Declaration::Kind;

/// XPPAUT lets anything label an `aux` quantity.
std::string output_label(const std::string& written) {
    std::string label;
    for (std::size_t first = 0, end = 1; first < written.size(); first = end++) {
        while (end < written.size() && (static_cast<unsigned char>(written[end]) & 0xC0U) == 0x80U)
            ++end; // within one character of UTF-8
        const std::string character = written.substr(first, end - first);
        label += is_label('_' + character) ? character : "_";
    }
    return is_label(label) ? label : '_' + label;
}

/// Turns an outline into entries.
class Transcription {
public:
    Transcription(const Outline& outline, const Source& place) : outline_(outline) {
        for (const Declaration& declaration : outline.glossary.all())
            add_declaration(declaration);
        if (starts_.empty())
            throw InputError(place, "the file has no equation such as x' = ... or x(t+1) = ...");
        for (const Kind kind : {Kind::derived, Kind::fixed})
            for (const Declaration& declaration : outline.glossary.all())
                if (declaration.kind == kind)
                    require_in_order(declaration);
        // XPPAUT sets the arrays last.
        for (const bool of_array : {false, true})
            for (const Start& start : outline.starts)
                if (start.of_array == of_array)
                    set_start(start);
        entries.insert(entries.end(), starts_.begin(), starts_.end());
        add_outputs();
        if (uses_signed_mod_)
            entries.push_back(signed_mod(place));
        std::ranges::copy(outline.options.entries(uses_time_), std::back_inserter(entries));
    }

    std::vector<Entry> entries;

private:
    Translation translated(const Source& formula, std::span<const std::string> arguments = {}) {
        Translation translation = translate(formula, arguments, outline_.glossary, effort_);
        uses_signed_mod_ = uses_signed_mod_ || translation.uses_signed_mod;
        return translation;
    }

    static Source number(const Source& value, std::string_view advice) {
        return reworded(value, fmt::to_string(plain_number(value, advice)));
    }

    void add_declaration(const Declaration& declaration) {
        const auto& [kind, name, formula, arguments, rank] = declaration;
        if (kind == Kind::parameter) {
            entries.push_back(make_entry("parameters", name,
                                         number(formula, "; for a formula, write '!name = ...'")));
            return;
        }
        Translation translation = translated(formula, arguments);
        uses_[&declaration] = std::move(translation.uses);
        uses_time_ = uses_time_ || translation.uses_time;
        Source key = name;
        if (kind == Kind::function)
            key.text += fmt::format("({})", fmt::join(arguments, ", "));
        const char* section = kind == Kind::derived ? "parameters" : "define";
        entries.push_back(
            make_entry(kind == Kind::variable ? "equations" : section, key, translation.source));
        if (kind == Kind::variable)
            starts_.push_back(make_entry("initial", name, reworded(name, "0")));
    }

    /// XPPAUT computes the derived parameters once, then at each step the fixed quantities from the
    /// top down. One that is used too early still holds an old value.
    void require_in_order(const Declaration& user) {
        for (std::vector<const Declaration*> open = uses_[&user]; !open.empty();) {
            const Declaration* used = open.back();
            open.pop_back();
            if (used->kind == Kind::function && sound_functions_.insert(used).second)
                open.insert(open.end(), uses_[used].begin(), uses_[used].end());
            if (used->kind == Kind::fixed && (user.kind != Kind::fixed || used->rank >= user.rank))
                throw InputError(user.name,
                                 fmt::format("'{}' uses '{}' (line {}) before XPPAUT has computed "
                                             "it; define that first{}",
                                             user.name.text, used->name.text, used->name.line,
                                             user.kind == Kind::fixed ? "" : ", with '!'"));
        }
    }

    void set_start(const Start& start) {
        const auto& [name, value] = start.assignment;
        const Declaration* variable = outline_.glossary.find(name.text);
        if (variable == nullptr || variable->kind != Kind::variable)
            throw InputError(name, fmt::format("'{}' is not a variable of the model", name.text));
        Entry& entry = starts_[variable->rank];
        if (!start.of_array) {
            entry.value = number(value, "");
            return;
        }
        const Translation translation = translated(value);
        for (const Declaration* used : translation.uses)
            if (used->kind == Kind::variable || used->kind == Kind::fixed)
                throw unsupported(value, "an initial value that uses a variable");
        entry.value = translation.source;
    }

    void add_outputs() {
        std::set<std::string> labels;
        for (const auto& [name, formula] : outline_.outputs) {
            std::string label = output_label(name.text);
            if (!labels.insert(label).second)
                throw InputError(name, fmt::format("aux '{}' is defined twice", label));
            entries.push_back(make_entry("outputs", reworded(name, std::move(label)),
                                         translated(formula).source));
        }
    }

    const Outline& outline_;
    model::Effort effort_;
    std::vector<Entry> starts_;
    std::map<const Declaration*, std::vector<const Declaration*>> uses_;
    std::set<const Declaration*> sound_functions_;
    bool uses_time_ = false;
    bool uses_signed_mod_ = false;
};

} // namespace
} // namespace ode

std::vector<Entry> read_ode(std::string_view bytes, const std::string& file) {
    const model::Source place{"", file, 1};
    ode::Outline outline(place);
    ode::read_statements(bytes, file,
                         [&](const ode::Statement& statement) { outline.read(statement); });
    return ode::Transcription(outline, place).entries;
}

} // namespace trophic::input
