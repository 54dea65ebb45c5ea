#include "lexer.hpp"

#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace trophic::model {
namespace {

struct Spelling {
    std::string_view written;
    std::string_view meant;
};

/// Longer spellings come first. The last few are what a paste from a PDF brings.
constexpr std::array<Spelling, 31> spellings{{
    {"**", "^"},  {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "and"},
    {"||", "or"}, {"!", "not"}, {"+", "+"},   {"-", "-"},   {"*", "*"},   {"/", "/"},
    {"^", "^"},   {"(", "("},   {")", ")"},   {",", ","},   {"<", "<"},   {">", ">"},
    {"−", "-"},   {"–", "-"},   {"‐", "-"},   {"×", "*"},   {"·", "*"},   {"⋅", "*"},
    {"∗", "*"},   {"÷", "/"},   {"≤", "<="},  {"≥", ">="},  {"≠", "!="},  {"²", "²"},
    {"³", "³"},
}};

const Spelling* sign_at(std::string_view rest) {
    const auto* found = std::ranges::find_if(
        spellings, [&](const Spelling& sign) { return rest.starts_with(sign.written); });
    return found == spellings.end() ? nullptr : found;
}

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
           static_cast<unsigned char>(c) >= 0x80;
}

bool is_keyword(std::string_view word) {
    return word == "and" || word == "or" || word == "not";
}

std::size_t name_length(std::string_view rest) {
    std::size_t n = 0;
    while (n < rest.size() && (is_letter(rest[n]) || (n > 0 && is_digit(rest[n]))) &&
           sign_at(rest.substr(n)) == nullptr)
        ++n;
    return n;
}

/// Reads the number at `at` and moves past it. Fortran's `1D-3` is 1e-3.
double read_number(const Source& source, std::size_t& at) {
    const std::string_view text = source.text;
    const std::size_t first = at;
    while (at < text.size() && (is_digit(text[at]) || text[at] == '.'))
        ++at;
    std::string plain(text.substr(first, at - first));
    if (at < text.size() && std::string_view("eEdD").find(text[at]) != std::string_view::npos) {
        const Spelling* sign = sign_at(text.substr(at + 1));
        const bool is_signed = sign != nullptr && (sign->meant == "-" || sign->meant == "+");
        std::size_t digit = at + 1 + (is_signed ? sign->written.size() : 0);
        if (digit < text.size() && is_digit(text[digit])) {
            plain += is_signed && sign->meant == "-" ? "e-" : "e";
            for (; digit < text.size() && is_digit(text[digit]); ++digit)
                plain += text[digit];
            at = digit;
        }
    }
    double value = 0;
    const auto [end, fault] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (fault != std::errc{} || end != plain.data() + plain.size())
        throw InputError(source.slice(first),
                         fmt::format("'{}' is {}", text.substr(first, at - first),
                                     fault == std::errc::result_out_of_range
                                         ? "beyond the range of double precision"
                                         : "not a number"));
    return value;
}

Token read_token(const Source& source, std::size_t& at) {
    using Kind = Token::Kind;
    const std::size_t first = at;
    const std::string_view rest = std::string_view(source.text).substr(at);
    if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1]))) {
        const double value = read_number(source, at);
        return {Kind::number, rest.substr(0, at - first), first, value};
    }
    if (const Spelling* sign = sign_at(rest)) {
        at += sign->written.size();
        return {Kind::sign, sign->meant, first};
    }
    if (rest[0] == '"') {
        const std::size_t close = rest.find('"', 1);
        if (close == std::string_view::npos)
            throw InputError(source.slice(first), "this quote is never closed");
        at += close + 1;
        return {Kind::quoted, rest.substr(1, close - 1), first};
    }
    const std::string_view word = rest.substr(0, name_length(rest));
    if (word.empty())
        throw InputError(source.slice(first),
                         fmt::format("syntax error: unexpected '{}'{}", rest[0],
                                     rest[0] == '=' ? "; to compare, write '=='" : ""));
    at += word.size();
    return {is_keyword(word) ? Kind::sign : Kind::name, word, first};
}

} // namespace

std::vector<Token> tokenise(const Source& source) {
    std::vector<Token> tokens;
    for (std::size_t at = 0; at < source.text.size();) {
        if (source.text[at] == ' ')
            ++at;
        else
            tokens.push_back(read_token(source, at));
    }
    tokens.push_back({Token::Kind::end, "", source.text.size()});
    return tokens;
}

bool is_name(std::string_view text) {
    return !text.empty() && name_length(text) == text.size() && !is_keyword(text);
}

} // namespace trophic::model
