#pragma once

#include <optional>
#include <string_view>

namespace trophic::model {

/// A number without a sign, as people write it: `1.5`, `1,5`, `.5e3`, `1D-3` or `1e−3`.
struct Numeral {
    std::size_t length = 0;      ///< of its text in bytes; 0 if the text begins with no number
    std::optional<double> value; ///< nothing if it is malformed or out of range
    char mark = 0;               ///< the decimal point or comma, if it has one
    bool like_thousands = false; ///< whether the mark could as well part thousands, as in 1,250
};

/// The number that `text` begins with, whatever the locale. A comma between digits belongs to it
/// only if `decimal_comma`.
Numeral read_numeral(std::string_view text, bool decimal_comma);

/// The length of the minus sign, hyphen or dash that `text` begins with, or 0.
std::size_t minus_length(std::string_view text);

/// Whether `text[at]` is a comma with a digit on either side.
bool is_tight_comma(std::string_view text, std::size_t at);

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

} // namespace trophic::model
