#include "graphs.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis::trajectory {

bool has_graph(const Question& question) {
    return question.variables.size() == 1 && question.dynamics.time().discrete() &&
           !question.dynamics.system().uses_time();
}

Json graphs_of_map(const Question& question, solve::Range orbits,
                   std::span<const double> parameters) {
    constexpr int intervals = 2000;
    const double margin = 0.1 * orbits.width() + 0.01 * orbits.magnitude();
    solve::Range range{orbits.low - margin, orbits.high + margin};
    if (question.box) {
        // An orbit may leave its box, but is not followed far.
        const auto [low, high] = *question.box;
        range = {std::max(std::min(low, orbits.low), 2 * low - high),
                 std::min(std::max(high, orbits.high), 2 * high - low)};
    }
    if (!(range.low < range.high))
        return nullptr;
    model::Evaluator map(question.dynamics.system().equations);
    Json curves{{"order", question.iterates}};
    for (int k = 0; k <= intervals; ++k) {
        double x = std::lerp(range.low, range.high, static_cast<double>(k) / intervals);
        curves["x"].push_back(x);
        for (std::size_t order = 1; order <= question.iterates; ++order) {
            x = map({.variables = {&x, 1}, .parameters = parameters})[0];
            if (order == 1)
                curves["map"].push_back(x);
        }
        curves["iterate"].push_back(x);
    }
    return curves;
}

} // namespace trophic::analysis::trajectory
