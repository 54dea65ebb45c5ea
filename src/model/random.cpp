#include "trophic/model/random.hpp"

#include <Random123/philox.h>

#include <bit>
#include <cmath>
#include <numbers>

namespace trophic::model {
namespace {

constexpr unsigned place_bits = 24;
constexpr std::uint64_t place_mask = (1U << place_bits) - 1;

double unit_interval(std::uint32_t high, std::uint32_t low) {
    return static_cast<double>((std::uint64_t{high} << 32U | low) >> 11U) * 0x1p-53;
}

std::uint32_t low_word(std::uint64_t bits) {
    return static_cast<std::uint32_t>(bits);
}

std::uint32_t high_word(std::uint64_t bits) {
    return static_cast<std::uint32_t>(bits >> 32U);
}

} // namespace

std::uint64_t NoiseStream::key_of(std::uint64_t seed, std::uint64_t point) {
    const auto bits = r123::Philox4x32()({{low_word(point), high_word(point), 0, 0x5EED}},
                                         {{low_word(seed), high_word(seed)}});
    return std::uint64_t{bits[0]} << 32U | bits[1];
}

std::array<double, 2> NoiseStream::uniform_pair(std::size_t pair, double time) const {
    const auto instant = std::bit_cast<std::uint64_t>(time);
    const std::uint32_t label = low_word(pair) | high_word(member) << pair_bits |
                                static_cast<std::uint32_t>(purpose) << purpose_shift;
    const auto bits =
        r123::Philox4x32()({{low_word(member), label, low_word(instant), high_word(instant)}},
                           {{low_word(key), high_word(key)}});
    const auto open_interval = [](std::uint64_t high, std::uint64_t low) {
        return (static_cast<double>(high << 20U | low >> 12U) + 0.5) * 0x1p-52;
    };
    return {open_interval(bits[0], bits[1]), open_interval(bits[2], bits[3])};
}

double Draw::value(std::uint64_t seed) const {
    // The last word keeps these apart from the noise of a lattice.
    const auto bits =
        r123::Philox4x32()({{row, column, stream, 0xA11A}}, {{low_word(seed), high_word(seed)}});
    const double u = unit_interval(bits[0], bits[1]);
    if (!normal)
        return u;
    // Box and Muller's transform.
    return std::sqrt(-2 * std::log1p(-u)) *
           std::cos(2 * std::numbers::pi * unit_interval(bits[2], bits[3]));
}

std::uint64_t Draw::pack() const {
    const std::uint64_t head = 2 * stream + (normal ? 1 : 0);
    return (head << place_bits | (row & place_mask)) << place_bits | (column & place_mask);
}

Draw Draw::unpack(std::uint64_t key) {
    const auto head = static_cast<std::uint32_t>(key >> 2 * place_bits);
    return {head % 2 == 1, head / 2, static_cast<std::uint32_t>(key >> place_bits & place_mask),
            static_cast<std::uint32_t>(key & place_mask)};
}

} // namespace trophic::model
