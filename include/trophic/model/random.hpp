#pragma once

#include <array>
#include <cstdint>

namespace trophic::model {

/// A random number that is drawn once for all time, for one element of an array.
///
/// It comes from Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011), whose key is the seed and
/// whose counter is the stream and the element. So it depends on nothing else, not even the array's
/// size.
struct Draw {
    static constexpr std::uint32_t streams = 1U << 15U;

    bool normal; ///< with mean 0 and variance 1, or else uniform on [0, 1)
    std::uint32_t stream;
    std::uint32_t row; ///< below 2^24, as is the column
    std::uint32_t column;

    [[nodiscard]] double value(std::uint64_t seed) const;

    /// As the key of an `Op::draw`.
    [[nodiscard]] std::uint64_t pack() const;
    static Draw unpack(std::uint64_t key);
};

/// The random numbers of one replicate or one site, which are new at every step.
///
/// They come from Philox4x32-10 too, two at a time. Its counter has these words:
///
///     member | pair + 2^22 (member / 2^32) + 2^28 purpose | the 64 bits of the time
///
/// So a number depends on what it is for and on when its step begins, and on no earlier one.
struct NoiseStream {
    /// Keeps apart the numbers that are drawn at one instant.
    enum class Purpose : std::uint32_t { step, initial, timed_event, state_event, rejection };
    static constexpr unsigned pair_bits = 22;
    static constexpr unsigned purpose_shift = 28;

    std::uint64_t key = 0;    ///< see `key_of`
    std::uint64_t member = 0; ///< the replicate or site, below 2^38
    Purpose purpose = Purpose::step;

    static std::uint64_t key_of(std::uint64_t seed, std::uint64_t point);

    /// The values of the noise symbols 2 `pair` and 2 `pair` + 1. They are odd multiples of 2^-53,
    /// and so never 0 or 1.
    [[nodiscard]] std::array<double, 2> uniform_pair(std::size_t pair, double time) const;
};

} // namespace trophic::model
