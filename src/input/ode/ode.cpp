#include "trophic/input/ode.hpp"

#include "formula.hpp"
#include "outline.hpp"
#include "trophic/model/numeral.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace trophic::input {
namespace ode {
namespace {

using model::InputError;
using model::Source;
using Kind = Declaration::Kind;

/// Turns an outline into entries.
class Transcription {
public:
    Transcription(const Outline& outline, const Source& place, std::vector<std::string>& notes)
        : outline_(outline), notes_(notes) {
        for (const Declaration& declaration : outline.glossary.all())
            add_declaration(declaration);
        if (starts_.empty())
            throw InputError(place, "the file has no equation such as x' = ... or x(t+1) = ...");
        for (const Kind kind : {Kind::derived, Kind::fixed})
            for (const Declaration& declaration : outline.glossary.all())
                if (declaration.kind == kind)
                    note_early_uses(declaration);
        // XPPAUT sets the arrays last.
        for (const bool of_array : {false, true})
            for (const Start& start : outline.starts)
                if (start.of_array == of_array)
                    set_start(start);
        entries.insert(entries.end(), starts_.begin(), starts_.end());
        entries.insert(entries.end(), assigned_parameters_.begin(), assigned_parameters_.end());
        add_outputs();
        for (const Global& global : outline.globals)
            add_event(global);
        add_held_draws();
        if (uses_signed_mod_)
            entries.push_back(signed_mod(place));
        std::ranges::copy(outline.options.entries(uses_time_), std::back_inserter(entries));
    }

    std::vector<Entry> entries;

private:
    Translation translated(const Source& formula, std::span<const std::string> arguments = {},
                           const Replacements& replacements = {}, bool holds_draws = false) {
        Translation translation =
            translate(formula, arguments, outline_.glossary, effort_, replacements,
                      holds_draws ? std::optional(held_draws_.size()) : std::nullopt);
        for (const auto& [name, draw] : translation.held_draws)
            held_draws_.push_back({reworded(formula, name), reworded(formula, draw)});
        uses_signed_mod_ = uses_signed_mod_ || translation.uses_signed_mod;
        return translation;
    }

    void note(const Source& where, const std::string& text) {
        // An array may have the same fault a thousand times.
        if (noted_lines_.insert(where.line).second)
            notes_.push_back(fmt::format("{}: {}", where.place(), text));
    }

    /// A parameter's or an initial value, of which XPPAUT reads only as much as is a plain number.
    Source value_of(const Source& value) {
        const std::size_t sign = value.text.starts_with('+') ? 1 : model::minus_length(value.text);
        const std::string digits = value.slice(sign).text;
        const model::Numeral numeral = model::read_numeral(digits, false);
        if ((numeral.value && numeral.length == digits.size()) ||
            model::is_tight_comma(digits, numeral.length))
            return reworded(value, fmt::to_string(plain_number(value)));
        const Translation translation = translated(value);
        for (const Declaration* used : translation.uses)
            if (used->kind == Kind::variable)
                throw unsupported(value, "a value that uses a variable");
        note(value,
             fmt::format("'{:.40}' is taken as a formula; XPPAUT would read it as {}", value.text,
                         numeral.value ? value.slice(0, sign + numeral.length).text : "0"));
        return translation.source;
    }

    void add_declaration(const Declaration& declaration) {
        const auto& [kind, name, formula, arguments, rank] = declaration;
        if (outline_.wieners.contains(&declaration))
            return add_wiener(name);
        if (kind == Kind::parameter && is_assigned(declaration)) {
            assigned_parameters_.push_back(make_entry(
                "equations", name, reworded(name, outline_.options.is_map() ? name.text : "0")));
            assigned_parameters_.push_back(make_entry("initial", name, value_of(formula)));
            return;
        }
        if (kind == Kind::parameter) {
            entries.push_back(make_entry("parameters", name, value_of(formula)));
            return;
        }
        if (const auto table = outline_.tables.find(name.text); table != outline_.tables.end())
            return add_table(name, table->second);
        const bool in_rates =
            !outline_.options.is_map() && (kind == Kind::variable || kind == Kind::fixed);
        Translation translation = translated(formula, arguments, {}, in_rates);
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

    void add_wiener(const Source& name) {
        const bool is_map = outline_.options.is_map();
        entries.push_back(
            make_entry("define", name, reworded(name, is_map ? "rnorm(0, 1)" : "white_noise(1)")));
        if (!is_map && !outline_.options.is_euler())
            note(name,
                 "this noise is taken in Ito's sense, as XPPAUT takes it with meth=euler; with "
                 "other methods the two differ if its size depends on the variables");
    }

    /// A draw in the rates of a flow becomes a variable, which an event draws anew at every step.
    void add_held_draws() {
        if (held_draws_.empty())
            return;
        std::vector<std::string> assignments;
        for (const auto& [name, draw] : held_draws_) {
            for (const char* section : {"equations", "initial"})
                entries.push_back(make_entry(section, name, reworded(name, "0")));
            assignments.push_back(name.text + " = " + draw.text);
        }
        const Source& first = held_draws_[0].name;
        entries.push_back(
            make_entry("events", reworded(first, "draws_"),
                       reworded(first, fmt::format("{}: {}", outline_.options.each_step(),
                                                   fmt::join(assignments, ", ")))));
        note(first, "a random number in a rate is held for a step dt, as XPPAUT holds it with "
                    "meth=euler; its effect shrinks with dt, which that of wiener does not");
    }

    void add_table(const Source& name, const Tabulation& table) {
        const Translation translation = translated(table.formula, std::array{std::string("t")});
        for (const Declaration* used : translation.uses)
            if (used->kind == Kind::variable || used->kind == Kind::fixed)
                throw unsupported(table.formula, "a table whose formula uses a variable");
        const std::string sampled = name.text + "_formula_";
        entries.push_back(
            make_entry("define", reworded(name, sampled + "(t)"), translation.source));
        entries.push_back(make_entry("define", reworded(name, name.text + "(u)"),
                                     reworded(name, table.function_of_u(sampled))));
    }

    /// A parameter that a global assigns to becomes a variable that stands still in between.
    [[nodiscard]] bool is_assigned(const Declaration& parameter) const {
        return std::ranges::any_of(outline_.globals, [&](const Global& global) {
            return std::ranges::any_of(global.assignments, [&](const Assignment& assignment) {
                return outline_.glossary.find(assignment.name.text) == &parameter;
            });
        });
    }

    /// In XPPAUT each right side sees the variables that those before it have assigned.
    std::string assignments_of(const Global& global) {
        Replacements assigned;
        std::map<std::string, std::string> values;
        for (const auto& [name, formula] : global.assignments) {
            const Declaration* target = outline_.glossary.find(name.text);
            if (target == nullptr ||
                (target->kind != Kind::variable && target->kind != Kind::parameter))
                throw unsupported(name, fmt::format("events (global) that assign to '{:.40}', "
                                                    "which is no variable or parameter",
                                                    name.text));
            const std::string& value = values[target->name.text] =
                translated(formula, {}, assigned).source.text;
            if (target->kind == Kind::variable)
                assigned[target] = '(' + value + ')';
        }
        std::string text;
        for (const auto& [name, value] : values)
            text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", name, value);
        return text;
    }

    void add_event(const Global& global) {
        const Translation condition = translated(global.condition);
        uses_time_ = uses_time_ || condition.uses_time;
        const std::string& text = condition.source.text;
        std::vector<std::string> triggers;
        if (global.sign >= 0)
            triggers.push_back(fmt::format("when({} >= 0)", text));
        if (global.sign <= 0)
            triggers.push_back(fmt::format("when({} <= 0)", text));
        if (global.sign == 0 && text == "t")
            triggers = {"at(0)"};
        else if (global.sign == 0)
            note(global.condition, "this global fires whenever its condition reaches zero; XPPAUT "
                                   "fires it only if a step ends exactly there");
        for (const std::string& trigger : triggers)
            entries.push_back(make_entry(
                "events", reworded(global.condition, fmt::format("global_{}", ++events_)),
                reworded(global.condition, trigger + ": " + assignments_of(global))));
    }

    /// XPPAUT computes the derived parameters once, then at each step the fixed quantities from the
    /// top down. One that is used too early still holds an old value.
    void note_early_uses(const Declaration& user) {
        for (std::vector<const Declaration*> open = uses_[&user]; !open.empty();) {
            const Declaration* used = open.back();
            open.pop_back();
            if (used->kind == Kind::function && sound_functions_.insert(used).second)
                open.insert(open.end(), uses_[used].begin(), uses_[used].end());
            if (used->kind == Kind::fixed && (user.kind != Kind::fixed || used->rank >= user.rank))
                note(user.name,
                     fmt::format("'{}' uses the present value of '{}' (line {}); XPPAUT "
                                 "would use an old one, as it computes from the top down",
                                 user.name.text, used->name.text, used->name.line));
        }
    }

    /// Refuses an initial value that may be a variable's, misspelt.
    void pass_over(const Source& name) {
        std::vector<std::string> unset;
        for (const Entry& entry : starts_)
            if (std::ranges::none_of(outline_.starts, [&](const Start& start) {
                    return model::lower_case(start.assignment.name.text) ==
                           model::lower_case(entry.name);
                }))
                unset.push_back(entry.name);
        const std::string fault = fmt::format("'{}' is not a variable of the model", name.text);
        if (!model::is_name(name.text) ||
            (!unset.empty() && outline_.glossary.find(name.text) == nullptr))
            throw InputError(name, fault + model::suggestion(name.text, unset));
        note(name, fault + ", so its initial value is not used");
    }

    void set_start(const Start& start) {
        const auto& [name, value] = start.assignment;
        const Declaration* variable = outline_.glossary.find(name.text);
        if (variable == nullptr || variable->kind != Kind::variable)
            return noted_lines_.contains(name.line) ? void() : pass_over(name);
        Entry& entry = starts_[variable->rank];
        if (!start.of_array) {
            entry.value = value_of(value);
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
            std::string label = label_for(name.text);
            if (!labels.insert(label).second) {
                label += fmt::format("_{}", labels.size());
                labels.insert(label);
                note(name, fmt::format("aux '{}' comes twice; this one is '{}'", name.text, label));
            }
            entries.push_back(make_entry("outputs", reworded(name, std::move(label)),
                                         translated(formula).source));
        }
    }

    const Outline& outline_;
    std::vector<std::string>& notes_;
    std::set<int> noted_lines_;
    model::Effort effort_;
    std::vector<Entry> starts_;
    std::vector<Entry> assigned_parameters_;
    std::vector<Assignment> held_draws_;
    std::size_t events_ = 0;
    std::map<const Declaration*, std::vector<const Declaration*>> uses_;
    std::set<const Declaration*> sound_functions_;
    bool uses_time_ = false;
    bool uses_signed_mod_ = false;
};

} // namespace
} // namespace ode

std::vector<Entry> read_ode(std::string_view bytes, const std::string& file,
                            std::vector<std::string>& notes) {
    const model::Source place{"", file, 1};
    ode::Outline outline(place);
    ode::read_statements(bytes, file,
                         [&](const ode::Statement& statement) { outline.read(statement); });
    return ode::Transcription(outline, place, notes).entries;
}

} // namespace trophic::input
