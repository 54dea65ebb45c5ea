#include "outline.hpp"

#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trophic::input::ode {
namespace {

using model::InputError;
using model::Source;
using Kind = Declaration::Kind;

/// XPPAUT knows a keyword by its first letter or two.
constexpr std::array<std::string_view, 4> skipped_keywords{"b", "se", "on", "end"};
constexpr std::array<std::pair<std::string_view, std::string_view>, 10> foreign_keywords{{
    {"ma", "Markov chains (markov)"},
    {"gr", "groups (group)"},
    {"v", "integral equations (volterra)"},
    {"so", "algebraic equations (solve)"},
    {"sp", "networks and tables (special)"},
    {"ex", "functions in C (export)"},
    {"o", "files of options (option)"},
    {"mksol", "chemical solutions (mksol)"},
    {"addtosol", "chemical solutions (addtosol)"},
    {"phsol", "chemical solutions (pHsol)"},
}};

Assignment sides_of(const Source& line) {
    const std::size_t equals = line.text.find('=');
    if (equals == std::string::npos || equals == 0)
        throw InputError(line, "syntax error: expected 'name = formula'");
    return {line.slice(0, equals), line.slice(equals + 1)};
}

/// The length of the keyword that a line begins with; 0 if the line defines something.
std::size_t keyword_length(const std::string& text) {
    const std::size_t end = std::min(text.find_first_of(" =/'("), text.size());
    const std::size_t next = text.find_first_not_of(' ', end);
    const bool defines = next != std::string::npos && text.find_first_of("=/'(", end) == next &&
                         (next == end || text.find('=') != std::string::npos);
    return defines || text.starts_with('!') ? 0 : end;
}

} // namespace

void Outline::read(const Statement& statement) {
    const Source& line = statement.source;
    if (line.text.starts_with('@'))
        options.read(line.slice(1));
    else if (const std::size_t length = keyword_length(line.text); length > 0)
        read_command(line.slice(0, length), line.slice(length));
    else
        read_definition(statement);
}

void Outline::read_command(const Source& keyword, const Source& rest) {
    const std::string word = model::lower_case(keyword.text);
    const auto begins = [&](std::string_view beginning) { return word.starts_with(beginning); };
    if (std::ranges::any_of(skipped_keywords, begins))
        return;
    for (const auto& [beginning, what] : foreign_keywords)
        if (begins(beginning))
            throw unsupported(keyword, what);
    if (begins("au")) {
        outputs.push_back(sides_of(rest));
    } else if (begins("g")) {
        read_global(rest);
    } else if (begins("ta")) {
        const Tabulation table(rest);
        glossary.declare({Kind::function, table.name, table.formula, {"t"}});
        tables.emplace(glossary.all().back().name.text, table);
    } else if (begins("p") || begins("n")) {
        for (const auto& [name, value] : read_assignments(rest))
            glossary.declare({Kind::parameter, name, value});
    } else if (begins("w")) {
        for (const auto& [name, value] : read_assignments(rest)) {
            glossary.declare({Kind::parameter, name, value});
            wieners.insert(glossary.find(name.text));
        }
    } else if (begins("i")) {
        for (const Assignment& assignment : read_assignments(rest))
            starts.push_back({assignment});
        if (starts.size() > model::limits::entries)
            throw too_many_entries(rest);
    } else {
        throw InputError(keyword,
                         fmt::format("unknown keyword '{:.40}'; expected an equation, or "
                                     "par, number, init, aux, global, table, wiener or done",
                                     keyword.text));
    }
}

void Outline::read_global(const Source& rest) {
    const std::size_t blank = rest.text.find(' ');
    const std::size_t open = rest.text.rfind('{');
    if (open == std::string::npos || blank > open || rest.slice(blank, open - blank).text.empty())
        throw InputError(rest, "syntax error: expected 'global SIGN CONDITION {x=...; y=...}'");
    Global global{plain_number(rest.slice(0, blank)), rest.slice(blank, open - blank)};
    if (global.sign != 0 && std::abs(global.sign) != 1)
        throw InputError(rest, "the sign of a global is 1, -1 or 0");
    if (const std::string& text = global.condition.text;
        text.starts_with('{') && text.ends_with('}'))
        global.condition = global.condition.slice(1, text.size() - 2);
    const std::size_t close = std::min(rest.text.find('}', open), rest.text.size());
    for (std::size_t first = open + 1; first < close;) {
        const std::size_t end = std::min(rest.text.find(';', first), close);
        if (const Source piece = rest.slice(first, end - first); !piece.text.empty())
            global.assignments.push_back(sides_of(piece));
        first = end + 1;
    }
    if (global.assignments.empty())
        throw InputError(rest.slice(open), "this global assigns to nothing");
    if (globals.size() == model::limits::entries)
        throw too_many_entries(rest);
    globals.push_back(std::move(global));
}

void Outline::read_definition(const Statement& statement) {
    const Assignment sides = sides_of(statement.source);
    const auto& [left, formula] = sides;
    const std::string folded = model::lower_case(left.text);
    const std::size_t slash = folded.find('/');
    if (folded == "0")
        throw unsupported(left, "algebraic equations (0=)");
    if (folded.ends_with(')'))
        read_bracketed(statement, sides);
    else if (folded.starts_with('!'))
        glossary.declare({Kind::derived, left.slice(1), formula});
    else if (const std::size_t prime = prime_length(folded); prime > 0)
        glossary.declare({Kind::variable, left.slice(0, folded.size() - prime), formula});
    else if (folded.starts_with('d') && slash != std::string::npos &&
             model::is_name(left.slice(slash + 1).text))
        glossary.declare({Kind::variable, left.slice(1, slash - 1), formula});
    else
        glossary.declare({Kind::fixed, left, formula});
}

/// `x(0) = ...`, `x(t+1) = ...` or `f(u, v) = ...`
void Outline::read_bracketed(const Statement& statement, const Assignment& sides) {
    const auto call = model::split_call(sides.name);
    if (!call || call->arguments.empty())
        throw InputError(sides.name, "syntax error: expected x(0), x(t+1) or f(u, ...) before '='");
    std::string only =
        call->arguments.size() == 1 ? model::lower_case(call->arguments[0].text) : "";
    std::erase(only, ' ');
    if (only == "0") {
        starts.push_back({{call->name, sides.value}, statement.from_range});
    } else if (only == "t+1") {
        glossary.declare({Kind::variable, call->name, sides.value});
        options.make_map();
    } else {
        glossary.declare({Kind::function, call->name, sides.value, model::argument_names(*call)});
    }
}

} // namespace trophic::input::ode
