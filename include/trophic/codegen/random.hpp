#pragma once

#include "trophic/codegen/lanes.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/model/random.hpp"

namespace trophic::codegen {

/// A `model::NoiseStream` in each lane.
struct NoiseStreams {
    Lanes key;    ///< the double that has the key's bits
    Lanes member; ///< a whole number
    model::NoiseStream::Purpose purpose;

    [[nodiscard]] std::array<Lanes, 2> uniform_pair(Index pair, Lanes time) const;
};

/// The code of `model::variate`.
Lanes emit_variate(model::Distribution distribution, Lanes u, Lanes a, Lanes b);

} // namespace trophic::codegen
