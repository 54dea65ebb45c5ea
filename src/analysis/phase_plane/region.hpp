#pragma once

#include "question.hpp"

namespace trophic::analysis::phase_plane {

/// A bounded part of the plane, given by inequalities g <= 0, with its whole boundary.
class Region {
public:
    /// Throws `InputError` if it is empty or unbounded. It need not lie in the `box`.
    Region(const Question& question, const Window& box);

    /// A stretch of the boundary on which one g is zero.
    struct Arc {
        std::size_t limit;
        std::vector<Place> points;
    };
    std::vector<Arc> boundary;
    Window extent{};

    /// Whether `p` is inside, or outside by no more than `margin` widths of the region.
    bool holds(Place p, double margin = 0);
    /// The outward unit normal of a limit.
    Place normal(std::size_t limit, Place p);
    /// The point of an arc at a position counted in its points, which need not be whole.
    Place along(const Arc& arc, double position);
    /// A grid of points that covers the region and its holes, and the boundary's own points.
    std::vector<Place> filling();

private:
    struct Level {
        double value;
        Place gradient;
    };
    Level level(std::size_t limit, Place p);
    double excess(Place p);
    bool bounds(std::size_t limit, Place p, const Window& window);
    std::vector<Arc> arcs_in(const Window& window, std::size_t cells);
    void clip(const Arc& whole, const Window& window, std::vector<Arc>& arcs);
    Place deepest_in(const Window& window);

    /// For each limit, g alone, and g with its gradient.
    std::vector<model::Evaluator> values_;
    std::vector<model::Evaluator> levels_;
};

} // namespace trophic::analysis::phase_plane
