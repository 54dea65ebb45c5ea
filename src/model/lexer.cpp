#include "trophic/model/lexer.hpp"

#include "trophic/model/numeral.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace trophic::model {
namespace {

using TokenKind = Token::Kind;

struct Spelling {
    std::string_view written;
    std::string_view meant;
};

/// Longer spellings come first. The last few are what a paste from a PDF brings.
constexpr std::array<Spelling, 36> spellings{{
    {"**", "^"},  {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "and"},
    {"||", "or"}, {"&", "and"}, {"|", "or"},  {"!", "not"}, {"+", "+"},   {"*", "*"},
    {"/", "/"},   {"^", "^"},   {"(", "("},   {")", ")"},   {",", ","},   {"<", "<"},
    {">", ">"},   {"'", "'"},   {"×", "*"},   {"·", "*"},   {"⋅", "*"},   {"∗", "*"},
    {"∙", "*"},   {"✕", "*"},   {"⨯", "*"},   {"÷", "/"},   {"∕", "/"},   {"⁄", "/"},
    {"≤", "<="},  {"≥", ">="},  {"≠", "!="},  {"’", "'"},   {"[", "["},   {"]", "]"},
}};

constexpr std::array<std::string_view, 10> raised_digits{"⁰", "¹", "²", "³", "⁴",
                                                         "⁵", "⁶", "⁷", "⁸", "⁹"};
constexpr std::string_view raised_minus = "⁻";

std::optional<Spelling> sign_at(std::string_view rest) {
    if (const std::size_t length = minus_length(rest); length > 0)
        return Spelling{rest.substr(0, length), "-"};
    for (const Spelling& sign : spellings)
        if (rest[0] == sign.written[0] && rest.starts_with(sign.written))
            return sign;
    return {};
}

/// The whole number in raised digits that `rest` begins with. Its text is empty if there is none.
Token superscript_at(std::string_view rest) {
    const bool negative = rest.starts_with(raised_minus);
    Token token{TokenKind::superscript};
    for (std::size_t end = negative ? raised_minus.size() : 0;;) {
        const auto* digit = std::ranges::find_if(
            raised_digits, [&](auto raised) { return rest.substr(end).starts_with(raised); });
        if (digit == raised_digits.end())
            return token;
        const auto value = static_cast<double>(digit - raised_digits.begin());
        token.number = 10 * token.number + (negative ? -value : value);
        end += digit->size();
        token.text = rest.substr(0, end);
    }
}

bool is_keyword(std::string_view word) {
    return word == "and" || word == "or" || word == "not";
}

bool begins_with_letter(std::string_view rest) {
    const char c = rest[0];
    if (static_cast<unsigned char>(c) >= 0x80)
        return !sign_at(rest) && superscript_at(rest).text.empty();
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

std::size_t name_length(std::string_view rest) {
    std::size_t n = 0;
    while (n < rest.size() && ((n > 0 && is_digit(rest[n])) || begins_with_letter(rest.substr(n))))
        ++n;
    return n;
}

std::string fault_of(const Numeral& numeral, std::string_view text) {
    if (numeral.value)
        return fmt::format("'{}' may have a decimal comma or part thousands; write it with a "
                           "point, or without the comma",
                           text);
    if (std::ranges::count_if(text, [](char c) { return c == '.' || c == ','; }) <= 1)
        return fmt::format("'{:.40}' is beyond the range of double precision", text);
    return fmt::format("'{:.40}' is not a number{}", text,
                       text.find(',') == std::string_view::npos
                           ? ""
                           : "; a decimal comma? Write it with one point, and no other marks");
}

/// Whether `rest` is what a paste makes of a power of ten: "×10−3" for "×10⁻³".
bool is_flattened_power(std::string_view rest) {
    const auto skip = [&](std::string_view text) {
        rest.remove_prefix(std::min(rest.find_first_not_of(' '), rest.size()));
        const bool found = rest.starts_with(text);
        rest.remove_prefix(found ? text.size() : 0);
        return found;
    };
    if (!(skip("×") || skip("·")) || !skip("10"))
        return false;
    const std::size_t minus = minus_length(rest);
    return minus > 0 && minus < rest.size() && is_digit(rest[minus]);
}

/// Reads the token at `at` and moves past it.
Token read_token(const Source& source, std::size_t& at, bool decimal_comma) {
    const std::size_t first = at;
    const std::string_view rest = std::string_view(source.text).substr(at);
    const auto token = [&](TokenKind kind, std::size_t length, std::string_view text,
                           double number = 0) {
        at += length;
        return Token{kind, text, first, number};
    };
    if (const Numeral numeral = read_numeral(rest, decimal_comma); numeral.length > 0) {
        const std::string_view text = rest.substr(0, numeral.length);
        if (!numeral.value || (numeral.mark == ',' && numeral.like_thousands))
            throw InputError(source.slice(first), fault_of(numeral, text));
        if (is_flattened_power(rest.substr(text.size())))
            throw InputError(source.slice(first), "this looks like a power of ten that has lost "
                                                  "its raised digits; write it as in 2e-3");
        return token(TokenKind::number, text.size(), text, *numeral.value);
    }
    if (const std::string_view word = rest.substr(0, name_length(rest)); !word.empty())
        return token(is_keyword(word) ? TokenKind::sign : TokenKind::name, word.size(), word);
    if (const auto sign = sign_at(rest))
        return token(TokenKind::sign, sign->written.size(), sign->meant);
    if (const Token raised = superscript_at(rest); !raised.text.empty())
        return token(raised.kind, raised.text.size(), raised.text, raised.number);
    if (rest[0] != '"')
        throw InputError(source.slice(first),
                         fmt::format("syntax error: unexpected '{}'{}", rest[0],
                                     rest[0] == '=' ? "; to compare, write '=='" : ""));
    const std::size_t close = rest.find('"', 1);
    if (close == std::string_view::npos)
        throw InputError(source.slice(first), "this quote is never closed");
    return token(TokenKind::quoted, close + 1, rest.substr(1, close - 1));
}

} // namespace

Tokens::Tokens(const Source& source, Effort& effort) : source_(source), excerpt_(source) {
    std::vector<bool> of_call; // for each open bracket
    for (std::size_t at = source.text.find_first_not_of(' '); at != std::string::npos;
         at = source.text.find_first_not_of(' ', at)) {
        effort.spend(1, source);
        const Token token = read_token(source, at, of_call.empty() || !of_call.back());
        if (token.kind == TokenKind::sign && (token.text == "(" || token.text == "["))
            of_call.push_back(!tokens_.empty() && tokens_.back().kind == TokenKind::name);
        else if (token.kind == TokenKind::sign && (token.text == ")" || token.text == "]") &&
                 !of_call.empty())
            of_call.pop_back();
        tokens_.push_back(token);
    }
    tokens_.push_back({TokenKind::end, "", source.text.size()});
}

bool Tokens::accept(std::string_view sign) {
    const bool found = next().kind == TokenKind::sign && next().text == sign;
    position_ += found ? 1 : 0;
    return found;
}

const Source& Tokens::at(const Token& token) {
    excerpt_.text = token.text;
    excerpt_.column = source_.column + token.offset;
    return excerpt_;
}

const Token& Tokens::take_value(const std::function<bool(std::string_view)>& defines) {
    if (next().kind == TokenKind::end)
        throw InputError(at(next()), "syntax error: the formula ends where a value is expected");
    if (next().kind != TokenKind::number && next().kind != TokenKind::name)
        throw InputError(at(next()), fmt::format("syntax error: expected a number, a name or '(', "
                                                 "but found '{:.40}'",
                                                 next().text));
    const std::size_t d = next().text.find_first_of("dD");
    if (next().kind == TokenKind::number && d != std::string_view::npos &&
        defines(next().text.substr(d)))
        throw InputError(at(next()),
                         fmt::format("'{}' could be a power of ten or a product; write it with "
                                     "'e', or to multiply, write '*'",
                                     next().text));
    return take();
}

void Tokens::close(const Token& open) {
    if (next().kind == TokenKind::end)
        throw InputError(at(open),
                         fmt::format("syntax error: this '{}' is never closed", open.text));
    if (!accept(open.text == "[" ? "]" : ")"))
        reject_next(open.text == "[" ? "']'" : "')'");
}

void Tokens::require_end() {
    if (next().kind != TokenKind::end)
        reject_next("an operator");
}

bool Tokens::after_tight_comma() const {
    return position_ > 1 && tokens_[position_ - 2].kind == TokenKind::number &&
           is_tight_comma(source_.text, tokens_[position_ - 1].offset);
}

bool Tokens::after_blank() const {
    return next().offset > 0 && source_.text[next().offset - 1] == ' ';
}

void Tokens::reject_next(std::string_view expected) {
    const Token& token = next();
    std::string cause = fmt::format("expected {}, but found '{:.40}'", expected, token.text);
    if (token.text == ")")
        cause = "this ')' closes nothing";
    else if (token.text == "," && tokens_[position_ + 1].kind == TokenKind::number)
        cause = "a decimal comma? Write the number with a point";
    else if (token.kind == TokenKind::name || token.kind == TokenKind::number || token.text == "(")
        cause += "; to multiply, write '*'";
    throw InputError(at(token), "syntax error: " + cause);
}

bool is_name(std::string_view text) {
    return !text.empty() && name_length(text) == text.size() && !is_keyword(text);
}

} // namespace trophic::model
