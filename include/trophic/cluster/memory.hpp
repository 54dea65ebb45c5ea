#pragma once

#include "trophic/cluster/world.hpp"

namespace trophic::cluster {

/// Collective. The bytes that each rank may take: an equal share of its machine's memory or of its
/// control group's limit, which is how a scheduler rations memory, and no more than `ulimit -v`.
double memory_per_rank(const World& world);

} // namespace trophic::cluster
