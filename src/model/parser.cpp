#include "trophic/model/parser.hpp"

#include "trophic/model/lexer.hpp"
#include "trophic/model/numeral.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace trophic::model {
namespace {

Expr truth(Expr value) {
    return select(value, 1, 0);
}

/// Recursive descent, one function for each level of precedence.
class Parser {
public:
    Parser(const Source& source, const Scope& scope, Effort& effort)
        : scope_(scope), effort_(effort), tokens_(source, effort) {}

    Expr whole() {
        const Expr formula = disjunction();
        tokens_.require_end();
        return formula;
    }

private:
    Expr disjunction() {
        Expr left = conjunction();
        while (accept("or"))
            left = select(left, 1, truth(conjunction()));
        return left;
    }

    Expr conjunction() {
        Expr left = negation();
        while (accept("and"))
            left = select(left, truth(negation()), 0);
        return left;
    }

    Expr negation() {
        int count = 0;
        while (accept("not"))
            ++count;
        const Expr value = comparison();
        if (count == 0)
            return value;
        return count % 2 == 0 ? truth(value) : select(value, 0, 1);
    }

    Expr comparison() {
        Expr left = sum();
        std::optional<Expr> all_hold;
        for (;;) {
            const std::string_view sign = tokens_.next().text;
            if (!(accept("<") || accept("<=") || accept(">") || accept(">=") || accept("==") ||
                  accept("!=")))
                return all_hold.value_or(left);
            const Expr right = sum();
            all_hold = all_hold.value_or(1) * compare(sign, left, right);
            left = right;
        }
    }

    static Expr compare(std::string_view sign, Expr a, Expr b) {
        if (sign == "==" || sign == "!=")
            return sign == "==" ? apply(Op::equal, a, b) : 1 - apply(Op::equal, a, b);
        const Op op = sign.ends_with('=') ? Op::less_equal : Op::less;
        return sign.starts_with('<') ? apply(op, a, b) : apply(op, b, a);
    }

    Expr sum() {
        for (Expr left = product();;) {
            if (accept("+"))
                left = left + product();
            else if (accept("-"))
                left = left - product();
            else
                return left;
        }
    }

    Expr product() {
        for (Expr left = signed_power();;) {
            if (accept("*"))
                left = left * signed_power();
            else if (accept("/"))
                left = left / signed_power();
            else
                return left;
        }
    }

    Expr signed_power() {
        const Effort::Level level(effort_, tokens_.at(tokens_.next()));
        if (accept("-"))
            return -signed_power();
        return accept("+") ? signed_power() : power();
    }

    Expr power() {
        const Expr base = primary();
        if (tokens_.next().kind == Token::Kind::superscript)
            return pow(base, tokens_.take().number);
        return accept("^") ? pow(base, signed_power()) : base;
    }

    Expr primary() {
        if (const Token& open = tokens_.next(); accept("(")) {
            const Expr inner = disjunction();
            tokens_.close(open);
            return inner;
        }
        const Token& token = tokens_.take_value(scope_.defines);
        if (token.kind == Token::Kind::number)
            return token.number;
        const Token& open = tokens_.next();
        if (scope_.element && accept("["))
            return element(token, open);
        return accept("(") ? call(token, open) : scope_.value(tokens_.at(token));
    }

    Expr element(const Token& name, const Token& open) {
        std::vector<Expr> subscripts{disjunction()};
        while (accept(","))
            subscripts.push_back(disjunction());
        tokens_.close(open);
        return scope_.element(tokens_.at(name), subscripts);
    }

    Expr call(const Token& name, const Token& open) {
        if (tokens_.next().kind == Token::Kind::quoted) {
            std::vector<Source> texts{tokens_.at(tokens_.take())};
            while (accept(",")) {
                if (tokens_.next().kind != Token::Kind::quoted)
                    throw InputError(
                        tokens_.at(tokens_.next()),
                        "expected text in double quotes, as in series(\"file\", \"column\")");
                texts.push_back(tokens_.at(tokens_.take()));
            }
            tokens_.close(open);
            return scope_.quoted_call(tokens_.at(name), texts);
        }
        std::vector<Expr> arguments{disjunction()};
        Commas commas;
        while (accept(",")) {
            commas.tight = commas.tight || tokens_.after_tight_comma();
            commas.spaced = commas.spaced || tokens_.after_blank();
            arguments.push_back(disjunction());
        }
        tokens_.close(open);
        return scope_.call(tokens_.at(name), arguments, commas);
    }

    bool accept(std::string_view sign) { return tokens_.accept(sign); }

    const Scope& scope_;
    Effort& effort_;
    Tokens tokens_;
};

/// The offset of each `sign` in `text` that leaves no bracket or quote open.
std::vector<std::size_t> outermost(std::string_view text, char sign) {
    std::vector<std::size_t> offsets;
    int depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        quoted = quoted != (text[i] == '"');
        if (quoted)
            continue;
        depth += static_cast<int>(text[i] == '(' || text[i] == '[') -
                 static_cast<int>(text[i] == ')' || text[i] == ']');
        if (depth == 0 && text[i] == sign)
            offsets.push_back(i);
    }
    return offsets;
}

} // namespace

Expr parse(const Source& source, const Scope& scope, Effort& effort) {
    return Parser(source, scope, effort).whole();
}

std::vector<Source> split_list(const Source& source) {
    std::vector<Source> pieces;
    std::size_t first = 0;
    Effort effort;
    for (const std::size_t i : outermost(source.text, ',')) {
        effort.spend(2, source);
        pieces.push_back(source.slice(first, i - first));
        first = i + 1;
    }
    if (first > 0 || !source.slice(0).text.empty())
        pieces.push_back(source.slice(first));
    return pieces;
}

Commas commas_between(std::span<const Source> pieces) {
    Commas commas;
    for (std::size_t i = 1; i < pieces.size(); ++i) {
        const std::string& left = pieces[i - 1].text;
        const std::string& right = pieces[i].text;
        const bool touch = pieces[i].column == pieces[i - 1].column + left.size() + 1;
        commas.spaced = commas.spaced || !touch;
        commas.tight =
            commas.tight || (touch && !left.empty() && is_digit(left.back()) && is_digit(right[0]));
    }
    return commas;
}

void Commas::require_unambiguous(const Source& where) const {
    if (tight && spaced)
        throw InputError(where, "some of these commas may be decimal commas; write decimals with "
                                "a point, and a blank after every comma that parts two values");
}

void require_arguments(const Source& name, std::size_t given, Commas commas, std::size_t least,
                       std::size_t most) {
    if (most > least)
        commas.require_unambiguous(name);
    if (given < least || given > most)
        throw InputError(name,
                         fmt::format("'{}' takes {}{} argument{}, not {}{}", name.text, least,
                                     most > least ? " or more" : "", most == 1 ? "" : "s", given,
                                     commas.tight && given > most
                                         ? "; a decimal comma? Among arguments, write a point"
                                         : ""));
}

std::vector<std::string> argument_names(const Call& function) {
    if (function.arguments.size() > limits::arguments)
        throw InputError(
            function.name,
            fmt::format("this function passes the limit of {} arguments", limits::arguments));
    std::vector<std::string> names;
    for (const Source& argument : function.arguments) {
        if (!is_name(argument.text) || std::ranges::count(names, argument.text) > 0)
            throw InputError(argument, "a function's arguments are distinct names");
        names.push_back(argument.text);
    }
    return names;
}

std::optional<Call> split_call(const Source& source) {
    const std::size_t open = source.text.find('(');
    if (open == std::string::npos || !is_name(source.slice(0, open).text))
        return {};
    const std::vector<std::size_t> after =
        outermost(std::string_view(source.text).substr(open), ')');
    if (after.empty() || open + after[0] + 1 != source.text.size())
        return {};
    return Call{source.slice(0, open), split_list(source.slice(open + 1, after[0] - 1))};
}

} // namespace trophic::model
