#pragma once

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

} // namespace trophic::model
