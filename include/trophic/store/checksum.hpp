#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

namespace trophic::store {

/// One word's term in a checksum: SplitMix64's finaliser of the word plus a multiple of its
/// position. It is a bijection of the word, so a change within one word always shows.
constexpr std::uint64_t checksum_term(std::uint64_t word, std::uint64_t position) {
    std::uint64_t z = word + (position + 1) * 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
}

/// The checksum of values at consecutive positions. Checksums of parts add up, modulo 2^64, to
/// that of the whole, so it does not matter which rank holds what. Part of the file format.
constexpr std::uint64_t checksum(std::span<const double> values, std::uint64_t first_position = 0) {
    std::uint64_t sum = 0;
    for (const double value : values)
        sum += checksum_term(std::bit_cast<std::uint64_t>(value), first_position++);
    return sum;
}

constexpr std::uint64_t checksum(std::string_view text) {
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
        sum += checksum_term(static_cast<unsigned char>(text[i]), i);
    return sum;
}

/// A checksum as it is stored to mark something done. Never 0, which marks it pending.
constexpr std::uint64_t marker(std::uint64_t sum) {
    return sum == 0 ? 1 : sum;
}

} // namespace trophic::store
