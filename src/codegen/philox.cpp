#include "emitter.hpp"
#include "trophic/codegen/random.hpp"

#include <bit>

namespace trophic::codegen {
namespace {

/// A word of 32 bits in the lower half of each lane. The upper half may hold anything, since that
/// is where the processor's multiplication of such words wants them.
using Word = llvm::Value*;

Word bits_of(Lanes value) {
    Emitter& emitter = Emitter::current();
    return emitter.builder.CreateBitCast(value.ir,
                                         llvm::VectorType::getInteger(emitter.lanes_type));
}

/// Philox4x32-10, as Random123 computes it for one counter.
std::array<Word, 4> philox(std::array<Word, 4> counter, std::array<Word, 2> key) {
    constexpr int rounds = 10;
    constexpr std::array<std::uint64_t, 2> multipliers{0xD2511F53, 0xCD9E8D57};
    constexpr std::array<std::uint64_t, 2> increments{0x9E3779B9, 0xBB67AE85};
    llvm::IRBuilder<>& ir = Emitter::current().builder;
    const auto number = [&](std::uint64_t value) {
        return llvm::ConstantInt::get(key[0]->getType(), value);
    };
    for (std::uint64_t round = 0; round < rounds; ++round) {
        std::array<Word, 4> next{};
        for (std::size_t k = 0; k < 2; ++k) {
            const Word product = ir.CreateMul(ir.CreateAnd(counter[2 - 2 * k], UINT32_MAX),
                                              number(multipliers[1 - k]));
            const Word round_key = ir.CreateAdd(key[k], number(round * increments[k]));
            next[2 * k] = ir.CreateXor(ir.CreateLShr(product, 32),
                                       ir.CreateXor(counter[2 * k + 1], round_key));
            next[2 * k + 1] = product;
        }
        counter = next;
    }
    return counter;
}

/// The 52 leading bits of two words become those of a double from 1 to 2.
Lanes open_interval(Word high, Word low) {
    Emitter& emitter = Emitter::current();
    llvm::IRBuilder<>& ir = emitter.builder;
    const Word joined = ir.CreateOr(ir.CreateShl(high, 32), ir.CreateAnd(low, UINT32_MAX));
    const Word bits = ir.CreateOr(ir.CreateLShr(joined, 12), std::bit_cast<std::uint64_t>(1.0));
    return Lanes(ir.CreateBitCast(bits, emitter.lanes_type)) - (1 - 0x1p-53);
}

} // namespace

std::array<Lanes, 2> NoiseStreams::uniform_pair(Index pair, Lanes time) const {
    using model::NoiseStream;
    Emitter& emitter = Emitter::current();
    llvm::IRBuilder<>& ir = emitter.builder;
    // Adding 2^52 leaves a whole number in the lowest bits.
    const Word number = bits_of(rounded(member) + 0x1p52);
    const Index own = pair + (static_cast<std::uint64_t>(purpose) << NoiseStream::purpose_shift);
    const Word label =
        ir.CreateOr(ir.CreateVectorSplat(static_cast<unsigned>(emitter.lanes), own.ir),
                    ir.CreateShl(ir.CreateLShr(number, 32), NoiseStream::pair_bits));
    const auto words = philox({number, label, bits_of(time), ir.CreateLShr(bits_of(time), 32)},
                              {bits_of(key), ir.CreateLShr(bits_of(key), 32)});
    return {open_interval(words[0], words[1]), open_interval(words[2], words[3])};
}

} // namespace trophic::codegen
