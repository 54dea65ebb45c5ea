#include "trophic/cluster/exact_sum.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace trophic::cluster {
namespace {

constexpr unsigned digit_bits = 32;
constexpr std::uint64_t digit_mask = 0xFFFFFFFFU;
constexpr int lowest_exponent = -1074;

/// Leaves each digit in [0, 2^32), and returns whether the number is negative.
bool carry(std::span<std::int64_t> number) {
    std::int64_t over = 0;
    for (std::int64_t& digit : number) {
        over += digit;
        digit = over & static_cast<std::int64_t>(digit_mask);
        over >>= digit_bits;
    }
    return over < 0;
}

} // namespace

void ExactSums::add(std::size_t sum, double term) {
    std::uint64_t* number = &words_[sum * words_each];
    if (!std::isfinite(term)) {
        ++number[digits];
        return;
    }
    constexpr std::uint64_t hidden_bit = std::uint64_t{1} << 52U;
    const auto bits = std::bit_cast<std::uint64_t>(term);
    const std::uint64_t exponent = (bits >> 52U) & 0x7FFU;
    const std::uint64_t mantissa = (bits & (hidden_bit - 1)) | (exponent > 0 ? hidden_bit : 0);
    const std::uint64_t position = std::max<std::uint64_t>(exponent, 1) - 1;
    const std::uint64_t shift = position % digit_bits;
    const std::uint64_t upper = mantissa >> (digit_bits - shift);
    const std::uint64_t sign = std::signbit(term) ? ~std::uint64_t{0} : 1;
    number += position / digit_bits;
    number[0] += sign * ((mantissa << shift) & digit_mask);
    number[1] += sign * (upper & digit_mask);
    number[2] += sign * (upper >> digit_bits);
}

double ExactSums::value(std::size_t sum) const {
    const auto words = std::span(words_).subspan(sum * words_each, words_each);
    if (words[digits] != 0)
        return INFINITY;
    std::array<std::int64_t, digits> number{};
    std::copy_n(words.begin(), digits, number.begin());
    const bool negative = carry(number);
    if (negative) {
        for (std::int64_t& digit : number)
            digit = -digit;
        carry(number);
    }
    std::size_t top = digits - 1;
    while (top > 2 && number.at(top) == 0)
        --top;
    const auto digit = [&](std::size_t below) {
        return static_cast<double>(number.at(top - below));
    };
    const double leading = digit(0) * 0x1p64 + (digit(1) * 0x1p32 + digit(2));
    return std::ldexp(negative ? -leading : leading,
                      static_cast<int>((top - 2) * digit_bits) + lowest_exponent);
}

void ExactSums::clear() {
    std::ranges::fill(words_, 0);
}

} // namespace trophic::cluster
