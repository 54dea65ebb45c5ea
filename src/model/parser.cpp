#include "trophic/model/parser.hpp"

#include "lexer.hpp"

#include <fmt/format.h>

namespace trophic::model {
namespace {

Expr truth(Expr value) {
    return select(value, 1, 0);
}

/// Recursive descent, one function for each level of precedence.
class Parser {
public:
    Parser(const Source& source, const Scope& scope)
        : source_(source), scope_(scope), tokens_(tokenise(source)), excerpt_(source) {}

    Expr whole() {
        const Expr formula = disjunction();
        if (next().kind != Kind::end)
            reject_leftover("an operator");
        return formula;
    }

private:
    using Kind = Token::Kind;
    static constexpr int deepest = 200;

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
            const std::string_view sign = next().text;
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
        if (++depth_ > deepest)
            throw InputError(at(next()), fmt::format("nested more than {} deep", deepest));
        Expr value;
        if (accept("-"))
            value = -signed_power();
        else if (accept("+"))
            value = signed_power();
        else
            value = power();
        --depth_;
        return value;
    }

    Expr power() {
        const Expr base = primary();
        if (accept("²"))
            return pow(base, 2);
        if (accept("³"))
            return pow(base, 3);
        return accept("^") ? pow(base, signed_power()) : base;
    }

    Expr primary() {
        const Token& token = next();
        if (accept("(")) {
            const Expr inner = disjunction();
            close(token);
            return inner;
        }
        if (token.kind == Kind::end)
            throw InputError(at(token), "syntax error: the formula ends where a value is expected");
        if (token.kind != Kind::number && token.kind != Kind::name)
            throw InputError(at(token), fmt::format("syntax error: expected a number, a name or "
                                                    "'(', but found '{}'",
                                                    token.text));
        ++position_;
        if (token.kind == Kind::number)
            return token.number;
        return next().text == "(" ? call(token) : scope_.value(at(token));
    }

    Expr call(const Token& name) {
        const Token& open = tokens_[position_++];
        if (next().kind == Kind::quoted) {
            const Source text = at(tokens_[position_++]);
            close(open);
            return scope_.quoted_call(at(name), text);
        }
        std::vector<Expr> arguments{disjunction()};
        while (accept(","))
            arguments.push_back(disjunction());
        close(open);
        return scope_.call(at(name), arguments);
    }

    void close(const Token& open) {
        if (next().kind == Kind::end)
            throw InputError(at(open), "syntax error: this '(' is never closed");
        if (!accept(")"))
            reject_leftover("')'");
    }

    [[noreturn]] void reject_leftover(std::string_view expected) {
        const Token& token = next();
        std::string cause = fmt::format("expected {}, but found '{}'", expected, token.text);
        if (token.text == ")")
            cause = "this ')' closes nothing";
        else if (token.text == "," && tokens_[position_ - 1].kind == Kind::number &&
                 tokens_[position_ + 1].kind == Kind::number)
            cause = "a decimal comma? Write the number with a point";
        else if (token.kind == Kind::name || token.kind == Kind::number || token.text == "(")
            cause += "; to multiply, write '*'";
        throw InputError(at(token), "syntax error: " + cause);
    }

    [[nodiscard]] const Token& next() const { return tokens_[position_]; }

    bool accept(std::string_view sign) {
        const bool found = next().kind == Kind::sign && next().text == sign;
        position_ += found ? 1 : 0;
        return found;
    }

    /// Valid until the next call. One `Source` is reused, since a copy costs as much as the line.
    const Source& at(const Token& token) {
        excerpt_.text = token.text;
        excerpt_.column = source_.column + token.offset;
        return excerpt_;
    }

    const Source& source_;
    const Scope& scope_;
    std::vector<Token> tokens_;
    Source excerpt_;
    std::size_t position_ = 0;
    int depth_ = 0;
};

/// The offset of each character of `text` that stands outside all brackets and quotes.
std::vector<std::size_t> outermost(std::string_view text) {
    std::vector<std::size_t> offsets;
    int depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        quoted = quoted != (text[i] == '"');
        if (quoted)
            continue;
        depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
        if (depth == 0)
            offsets.push_back(i);
    }
    return offsets;
}

} // namespace

Expr parse(const Source& source, const Scope& scope) {
    return Parser(source, scope).whole();
}

std::vector<Source> split_list(const Source& source) {
    std::vector<Source> pieces;
    std::size_t first = 0;
    for (const std::size_t i : outermost(source.text)) {
        if (source.text[i] == ',') {
            pieces.push_back(source.slice(first, i - first));
            first = i + 1;
        }
    }
    if (first > 0 || !source.slice(0).text.empty())
        pieces.push_back(source.slice(first));
    return pieces;
}

std::optional<Call> split_call(const Source& source) {
    const std::size_t open = source.text.find('(');
    if (open == std::string::npos || !is_name(source.slice(0, open).text))
        return {};
    const std::vector<std::size_t> after = outermost(std::string_view(source.text).substr(open));
    if (after.size() != 1 || open + after[0] + 1 != source.text.size())
        return {};
    return Call{source.slice(0, open), split_list(source.slice(open + 1, after[0] - 1))};
}

} // namespace trophic::model
