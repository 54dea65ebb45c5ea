#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace trophic::cluster {

/// Sums of doubles without rounding, so the same in any order and on any ranks.
///
/// Each is a fixed-point number that spans the whole range of doubles (Kulisch's accumulator), in
/// digits of 32 bits. A digit has a word of 64, which leaves room for 2^31 terms without a carry.
class ExactSums {
public:
    explicit ExactSums(std::size_t count) : words_(count * words_each) {}

    void add(std::size_t sum, double term);
    /// Within one unit in the last place; infinite if a term was not finite.
    [[nodiscard]] double value(std::size_t sum) const;
    void clear();

    /// Adding these word by word, as `World::sum` does, adds the sums.
    [[nodiscard]] std::span<std::uint64_t> words() { return words_; }

private:
    static constexpr std::size_t digits = 68;
    /// The last counts the terms that were not finite.
    static constexpr std::size_t words_each = digits + 1;
    std::vector<std::uint64_t> words_;
};

} // namespace trophic::cluster
