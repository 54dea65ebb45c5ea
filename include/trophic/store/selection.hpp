#pragma once

#include "trophic/store/layout.hpp"

namespace trophic::store {

/// A rectangular part of a dataset. Axes that it leaves out at the end are taken whole.
struct Box {
    Shape start;
    Shape count;
};

/// Boxes that do not overlap. Their values go in the order of the file, last axis fastest.
using Selection = std::vector<Box>;

/// `count` consecutive elements, from the `first` on, of an array of this `shape`.
Selection select_run(const Shape& shape, std::uint64_t first, std::uint64_t count);

} // namespace trophic::store
