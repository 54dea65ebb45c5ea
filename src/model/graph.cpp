#include "trophic/model/graph.hpp"

#include <algorithm>

namespace trophic::model {
namespace {

using Graph = std::vector<std::vector<std::size_t>>;

/// Appends the vertices not yet `seen` that `root` reaches, each after all that it leads to.
void search_from(std::size_t root, const Graph& graph, std::vector<bool>& seen,
                 std::vector<std::size_t>& finished) {
    std::vector<std::pair<std::size_t, std::size_t>> path;
    const auto enter = [&](std::size_t vertex) {
        if (!seen[vertex])
            path.emplace_back(vertex, 0);
        seen[vertex] = true;
    };
    for (enter(root); !path.empty();) {
        auto& [vertex, next] = path.back();
        if (next < graph[vertex].size()) {
            enter(graph[vertex][next++]);
        } else {
            finished.push_back(vertex);
            path.pop_back();
        }
    }
}

} // namespace

Graph strong_components(const Graph& successors) {
    Graph predecessors(successors.size());
    std::vector<bool> seen(successors.size());
    std::vector<std::size_t> order;
    for (std::size_t vertex = 0; vertex < successors.size(); ++vertex) {
        search_from(vertex, successors, seen, order);
        for (const std::size_t next : successors[vertex])
            predecessors[next].push_back(vertex);
    }
    std::ranges::reverse(order);
    seen.flip();
    Graph components;
    for (const std::size_t vertex : order) {
        if (seen[vertex])
            continue;
        search_from(vertex, predecessors, seen, components.emplace_back());
        std::ranges::sort(components.back());
    }
    return components;
}

} // namespace trophic::model
