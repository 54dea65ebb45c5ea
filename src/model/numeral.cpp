#include "trophic/model/numeral.hpp"

#include <algorithm>
#include <charconv>
#include <string>

namespace trophic::model {
namespace {

/// Appends the exponent that `text` begins with, if any, to `plain`, and returns its length.
std::size_t read_exponent(std::string_view text, std::string& plain) {
    if (text.substr(0, 1).find_first_of("eEdD") != 0)
        return 0;
    const std::size_t minus = minus_length(text.substr(1));
    const std::size_t first = 1 + (text.substr(1).starts_with('+') ? 1 : minus);
    std::size_t end = first;
    while (end < text.size() && is_digit(text[end]))
        ++end;
    if (end == first)
        return 0;
    plain.append(minus > 0 ? "e-" : "e").append(text.substr(first, end - first));
    return end;
}

} // namespace

Numeral read_numeral(std::string_view text, bool decimal_comma) {
    std::size_t end = 0;
    while (end < text.size() && (is_digit(text[end]) || text[end] == '.' ||
                                 (decimal_comma && is_tight_comma(text, end))))
        ++end;
    std::string plain(text.substr(0, end));
    if (std::ranges::none_of(plain, is_digit))
        return {};
    Numeral numeral;
    numeral.length = end + read_exponent(text.substr(end), plain);
    if (const std::size_t mark = plain.find_first_of(".,"); mark != std::string::npos) {
        numeral.mark = plain[mark];
        numeral.like_thousands =
            mark >= 1 && mark <= 3 && plain[0] != '0' && end == mark + 4 && numeral.length == end;
        plain[mark] = '.';
    }
    double value = 0;
    const auto [last, fault] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (fault == std::errc{} && last == plain.data() + plain.size())
        numeral.value = value;
    return numeral;
}

std::size_t minus_length(std::string_view text) {
    for (const std::string_view minus : {"-", "−", "‐", "‑", "‒", "–", "—", "－"})
        if (text.starts_with(minus))
            return minus.size();
    return 0;
}

bool is_tight_comma(std::string_view text, std::size_t at) {
    return at > 0 && at + 1 < text.size() && text[at] == ',' && is_digit(text[at - 1]) &&
           is_digit(text[at + 1]);
}

} // namespace trophic::model
