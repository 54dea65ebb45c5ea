#include "formula.hpp"

#include "trophic/model/lexer.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trophic::input::ode {
namespace {

using model::Effort;
using model::InputError;
using model::Source;
using model::Token;

/// Recursive descent from text to text.
class Translator {
public:
    Translator(const Source& formula, std::span<const std::string> arguments,
               const Glossary& glossary, Effort& effort, const Replacements& replacements,
               std::optional<std::size_t> draws_held)
        : folded_(reworded(formula, glossary.with_valid_names(model::lower_case(formula.text)))),
          arguments_(arguments), glossary_(glossary), replacements_(replacements), effort_(effort),
          tokens_(folded_, effort), draws_held_(draws_held) {}

    Translation whole() {
        result_.source = reworded(folded_, sum());
        tokens_.require_end();
        return std::move(result_);
    }

private:
    /// The brackets that a chain of operators has been put in so far.
    using Brackets = std::deque<Effort::Level>;

    std::string bracketed(const std::string& text, std::optional<Brackets>& brackets) {
        if (!brackets)
            brackets.emplace();
        brackets->emplace_back(effort_, folded_);
        return '(' + text + ')';
    }

    std::string sum() {
        std::optional<Brackets> brackets;
        for (std::string left = product();;) {
            if (accept("+"))
                left += " + " + product();
            else if (accept("-"))
                left += " - " + product();
            else if (accept("or"))
                left = bracketed(left.append(" or ").append(product()), brackets);
            else
                return left;
        }
    }

    std::string product() {
        std::optional<Brackets> brackets;
        for (std::string left = prefixed(&Translator::power);;) {
            if (accept("*"))
                left += '*' + prefixed(&Translator::power);
            else if (accept("/"))
                left += '/' + prefixed(&Translator::power);
            else if (accept("and"))
                left =
                    bracketed(left.append(" and ").append(prefixed(&Translator::power)), brackets);
            else
                return left;
        }
    }

    std::string prefixed(std::string (Translator::*operand)()) {
        const Effort::Level level(effort_, tokens_.at(tokens_.next()));
        if (accept("-"))
            return '-' + prefixed(operand);
        if (accept("not"))
            return "(not " + prefixed(operand) + ')';
        return accept("+") ? prefixed(operand) : (this->*operand)();
    }

    std::string power() {
        std::optional<Brackets> brackets;
        std::string left = primary();
        for (bool is_power = false;;) {
            const std::string_view sign = tokens_.next().text;
            if (accept("^")) {
                left = is_power ? bracketed(left, brackets) : left;
                left += '^' + prefixed(&Translator::primary);
            } else if (accept("<") || accept("<=") || accept(">") || accept(">=") || accept("==") ||
                       accept("!=")) {
                left += fmt::format(" {} {}", sign, prefixed(&Translator::primary));
                left = bracketed(left, brackets);
            } else {
                return left;
            }
            is_power = sign == "^";
        }
    }

    std::string primary() {
        if (const Token& open = tokens_.next(); accept("(")) {
            const std::string inner = sum();
            tokens_.close(open);
            return '(' + inner + ')';
        }
        const Token& token = take_value();
        if (token.kind == Token::Kind::number)
            return fmt::to_string(token.number);
        if (token.text == "i" && accept("'")) {
            if (!index_)
                throw InputError(tokens_.at(token), "i' has a meaning only within sum(...)of(...)");
            return fmt::format(fmt::runtime(*index_ < 0 ? "({})" : "{}"), *index_);
        }
        return tokens_.next().text == "(" ? call(token) : value(token);
    }

    std::string value(const Token& name) {
        for (const std::string& argument : arguments_)
            if (argument.size() == name.text.size() && model::lower_case(argument) == name.text)
                return argument;
        result_.uses_time = result_.uses_time || name.text == "t";
        return name.text == "t" || name.text == "pi" ? std::string(name.text) : use(declared(name));
    }

    const Declaration& declared(const Token& name) {
        const Declaration* found = glossary_.find(name.text);
        if (found == nullptr)
            throw InputError(tokens_.at(name), fmt::format("unknown name '{}'{}", name.text,
                                                           glossary_.suggestion(name.text)));
        if (found->kind == Declaration::Kind::function)
            throw InputError(tokens_.at(name),
                             fmt::format("'{}' is a function and needs arguments", name.text));
        return *found;
    }

    const std::string& use(const Declaration& declaration) {
        const auto replaced = replacements_.find(&declaration);
        const std::string& text =
            replaced == replacements_.end() ? declaration.name.text : replaced->second;
        // A sum repeats its names, so long ones count for more.
        effort_.spend(text.size() / 16, folded_);
        result_.uses.push_back(&declaration);
        return text;
    }

    std::string call(const Token& name) {
        const Declaration* own = glossary_.find(name.text);
        if (own != nullptr && own->kind == Declaration::Kind::function)
            return use(*own) + listed(arguments(name, own->arguments.size()));
        if (name.text == "if")
            return choice(name);
        if (name.text == "sum")
            return series(name);
        if (name.text == "shift")
            return shifted(name);
        if (name.text == "mod")
            return remainder(arguments(name, 2));
        if (name.text == "ran")
            return drawn("runif" + listed({"0", arguments(name, 1)[0]}));
        if (name.text == "normal")
            return drawn("rnorm" + listed(arguments(name, 2)));
        if (name.text == "poisson")
            return drawn("rpois" + listed(arguments(name, 1)));
        const std::string_view ours = name.text == "flr" ? "floor" : name.text;
        for (const model::Builtin& builtin : model::builtins())
            if (builtin.name == ours)
                return builtin.name + listed(arguments(name, builtin.least_arguments));
        if (const auto what = model::unsupported_function(name.text))
            throw unsupported(tokens_.at(name), fmt::format("{} ({})", *what, name.text));
        throw InputError(
            tokens_.at(name),
            fmt::format("'{0}' is not a function; to multiply, write '{0}*(...)'", name.text));
    }

    std::string drawn(const std::string& draw) {
        if (!draws_held_)
            return draw;
        const std::size_t number = *draws_held_ + result_.held_draws.size() + 1;
        return result_.held_draws.emplace_back(fmt::format("draw_{}_", number), draw).first;
    }

    /// Reads `(a, b, ...)`, which must come next.
    std::vector<std::string> arguments(const Token& name, std::size_t count) {
        const Token& open = tokens_.take();
        std::vector<std::string> texts{sum()};
        model::Commas commas;
        while (accept(",")) {
            commas.tight = commas.tight || tokens_.after_tight_comma();
            texts.push_back(sum());
        }
        tokens_.close(open);
        model::require_arguments(tokens_.at(name), texts.size(), commas, count, count);
        return texts;
    }

    static std::string listed(const std::vector<std::string>& texts) {
        return fmt::format("({})", fmt::join(texts, ", "));
    }

    /// Takes `word`, which a bracket must follow.
    const Token& keyword(std::string_view word) {
        const Token& token = tokens_.next();
        if (token.text != word || tokens_.take().kind != Token::Kind::name ||
            tokens_.next().text != "(")
            throw InputError(tokens_.at(token),
                             fmt::format("syntax error: expected '{}(...)'", word));
        return token;
    }

    std::string choice(const Token& name) {
        std::vector<std::string> parts = arguments(name, 1);
        for (const char* word : {"then", "else"})
            parts.push_back(arguments(keyword(word), 1)[0]);
        return "if" + listed(parts);
    }

    std::string remainder(const std::vector<std::string>& texts) {
        const std::string& divisor = texts[1];
        const bool positive =
            divisor == "2*pi" || divisor.find_first_not_of("0123456789.") == std::string::npos;
        result_.uses_signed_mod = result_.uses_signed_mod || !positive;
        return (positive ? "mod" : "xppaut_mod") + listed(texts);
    }

    /// `sum(first, last)of(term)`, written out.
    std::string series(const Token& name) {
        if (index_)
            throw unsupported(tokens_.at(name), "a sum within a sum");
        const std::vector<std::string> ends = arguments(name, 2);
        const double first = index_value(ends[0], name);
        const double last = index_value(ends[1], name);
        const Token& of = keyword("of");
        const std::size_t start = tokens_.position();
        std::vector<std::string> terms;
        for (index_ = first; terms.empty() || *index_ <= last; ++*index_) {
            tokens_.rewind(start);
            terms.push_back('(' + arguments(of, 1)[0] + ')');
            effort_.spend(tokens_.position() - start, tokens_.at(name));
        }
        index_.reset();
        return first > last ? "0" : fmt::format("({})", fmt::join(terms, " + "));
    }

    std::string shifted(const Token& name) {
        const Token& open = tokens_.take();
        const Declaration& from = declared(take_value());
        if (!accept(","))
            throw InputError(tokens_.at(name), "shift takes a name and an offset");
        const double offset = index_value(sum(), name);
        tokens_.close(open);
        const Declaration* target = glossary_.shifted(from, offset);
        if (target == nullptr)
            throw InputError(tokens_.at(name),
                             fmt::format("shift({}, {}) reaches beyond the names of its kind",
                                         from.name.text, offset));
        if (std::ranges::count(arguments_, target->name.text) > 0)
            throw unsupported(tokens_.at(name), "a shift onto a name that an argument hides");
        return use(*target);
    }

    /// The whole part of a formula of numbers alone.
    double index_value(const std::string& text, const Token& name) {
        const auto refuse = [&](const auto&...) -> model::Expr {
            throw unsupported(tokens_.at(name),
                              fmt::format("indices of {} that are not fixed numbers", name.text));
        };
        const model::Scope numbers{refuse, refuse, refuse, [](std::string_view) { return false; }};
        const Source source{text, folded_.file, folded_.line};
        return std::trunc(model::parse(source, numbers, effort_).constant().value());
    }

    const Token& take_value() {
        return tokens_.take_value(
            [&](std::string_view name) { return glossary_.find(name) != nullptr; });
    }

    bool accept(std::string_view sign) { return tokens_.accept(sign); }

    Source folded_;
    std::span<const std::string> arguments_;
    const Glossary& glossary_;
    const Replacements& replacements_;
    Effort& effort_;
    model::Tokens tokens_;
    std::optional<std::size_t> draws_held_;
    std::optional<double> index_; ///< the value of i'
    Translation result_;
};

} // namespace

Translation translate(const Source& formula, std::span<const std::string> arguments,
                      const Glossary& glossary, Effort& effort, const Replacements& replacements,
                      std::optional<std::size_t> draws_held) {
    return Translator(formula, arguments, glossary, effort, replacements, draws_held).whole();
}

Entry signed_mod(const Source& place) {
    return make_entry(
        "define", reworded(place, "xppaut_mod(a, b)"),
        reworded(place, "mod(a, abs(b)) + if(a < 0 and mod(a, abs(b)) > 0, b - abs(b), 0)"));
}

} // namespace trophic::input::ode
