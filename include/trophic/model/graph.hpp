#pragma once

#include <cstddef>
#include <vector>

namespace trophic::model {

/// The strongly connected components of a directed graph, by Kosaraju's algorithm, each in rising
/// order. `successors` has a list for each vertex.
std::vector<std::vector<std::size_t>>
strong_components(const std::vector<std::vector<std::size_t>>& successors);

} // namespace trophic::model
