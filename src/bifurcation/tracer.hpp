#pragma once

#include "stride.hpp"

namespace trophic::bifurcation {

/// A curve from end to end.
struct Path {
    std::vector<Solution> points;
    std::vector<Event> events; ///< in the order of the points
    Trail trail;
    std::array<Ending, 2> ends{};
    std::array<Node, 2> tips;
};

/// Follows curves by pseudo-arclength continuation.
///
/// A step is as long as the turn of the tangent allows, but goes only a little past where any test
/// is heading for zero. Two zeros close together are thus approached ever more slowly, until a step
/// lands between them.
class Tracer {
public:
    explicit Tracer(std::function<bool()> interrupted) : interrupted_(std::move(interrupted)) {}

    /// The point of the curve at `along` from `guess`, measured along its `tangent`.
    std::optional<Node> settle(Curve& curve, Node guess, double along = 0);
    /// `node`, with its tangent turned to the other curve that passes through it.
    Node fork(Curve& curve, Node node);
    /// Traces both ways from a settled node. Its tangent points to the path's second end.
    Path trace(Curve& curve, const Node& start);

private:
    std::optional<Node> adapted(Curve& curve, Node node);
    Path walk(Curve& curve, const Node& start);

    std::function<bool()> interrupted_;
    solve::Newton newton_;
};

} // namespace trophic::bifurcation
