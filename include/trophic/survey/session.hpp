#pragma once

#include "trophic/cluster/pacer.hpp"
#include "trophic/store/writer.hpp"

namespace trophic::survey {

/// What a run has to work with, the same whether it is new or resumed.
struct Session {
    const cluster::World& world;
    store::Writer& file;
    cluster::Pacer& pacer;
    /// The layout that this run's input calls for: the starting point for `file.regrow`.
    const store::Layout& layout;
};

} // namespace trophic::survey
