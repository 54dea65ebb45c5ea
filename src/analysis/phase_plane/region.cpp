#include "region.hpp"

#include "trophic/solve/line_search.hpp"

namespace trophic::analysis::phase_plane {
namespace {

constexpr Window nowhere{{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};

void widen(Window& window, const std::vector<Region::Arc>& arcs) {
    for (const Region::Arc& arc : arcs)
        for (const Place p : arc.points)
            window.include(p);
}

} // namespace

Region::Region(const Question& question, const Window& box) : extent(nowhere) {
    for (const model::Expr g : question.limits) {
        const auto slope = [&](std::size_t i) {
            return model::derivatives({&g, 1}, {model::Role::variable, i})[0];
        };
        values_.emplace_back(std::array{g});
        levels_.emplace_back(std::array{g, slope(0), slope(1)});
    }
    constexpr std::size_t coarse = 97;
    constexpr int zooms = 10;
    const auto is_found = [&] { return extent.width(0) > 0 && extent.width(1) > 0; };
    Window window = box;
    for (int zoom = 0; zoom < zooms; ++zoom, window = window.scaled(4))
        widen(extent, arcs_in(window.scaled(1.03), coarse));
    if (excess(window.low) < 0 || excess(window.high) < 0 ||
        (is_found() &&
         !(window.scaled(0.2).holds(extent.low) && window.scaled(0.2).holds(extent.high))))
        throw model::InputError(question.region_source,
                                "the region is unbounded; add an inequality that closes it");
    // A region smaller than a cell lies where the inequalities come closest to holding.
    window = box.scaled(4);
    for (int zoom = 0; zoom < zooms && !is_found(); ++zoom) {
        const Place p = deepest_in(window);
        window = Window{{p[0] - window.width(0) / 16, p[1] - window.width(1) / 16},
                        {p[0] + window.width(0) / 16, p[1] + window.width(1) / 16}};
        widen(extent, arcs_in(window, coarse));
    }
    for (int pass = 0; pass < 3 && is_found(); ++pass) {
        boundary = pass == 0 ? arcs_in(extent.scaled(3), coarse) : arcs_in(extent.scaled(1.1), 301);
        widen(extent, boundary);
    }
    if (boundary.empty())
        throw model::InputError(question.region_source,
                                "the region is empty: no area satisfies all its inequalities");
}

Region::Level Region::level(std::size_t limit, Place p) {
    const std::span<const double> values = levels_[limit]({.variables = p});
    return {values[0], {values[1], values[2]}};
}

/// The greatest g; one that is undefined does not hold.
double Region::excess(Place p) {
    double greatest = -HUGE_VAL;
    for (model::Evaluator& g : values_) {
        const double value = g({.variables = p})[0];
        greatest = std::isnan(value) ? HUGE_VAL : std::max(greatest, value);
    }
    return greatest;
}

Place Region::deepest_in(const Window& window) {
    constexpr double cells = 64;
    Place best = window.low;
    for (int i = 0; i <= cells; ++i)
        for (int j = 0; j <= cells; ++j)
            if (const Place p = window.at(i / cells, j / cells); excess(p) < excess(best))
                best = p;
    return best;
}

bool Region::holds(Place p, double margin) {
    for (std::size_t limit = 0; limit < levels_.size(); ++limit) {
        const auto [value, slope] = level(limit, p);
        if (!(value <= 0 ||
              value <= margin * std::hypot(slope[0] * extent.width(0), slope[1] * extent.width(1))))
            return false;
    }
    return true;
}

Place Region::normal(std::size_t limit, Place p) {
    const Place gradient = level(limit, p).gradient;
    const double length = std::hypot(gradient[0], gradient[1]);
    return {gradient[0] / length, gradient[1] / length};
}

Place Region::along(const Arc& arc, double position) {
    const std::size_t k = std::min(static_cast<std::size_t>(position), arc.points.size() - 2);
    const double share = position - static_cast<double>(k);
    Place p = Window{arc.points[k], arc.points[k + 1]}.at(share, share);
    for (int iteration = 0; iteration < 6; ++iteration) {
        const auto [value, gradient] = level(arc.limit, p);
        const double step = value / solve::dot(gradient, gradient);
        if (std::isfinite(step))
            p = {p[0] - step * gradient[0], p[1] - step * gradient[1]};
    }
    return p;
}

/// Whether a point at which a limit is zero has the region on its inner side.
bool Region::bounds(std::size_t limit, Place p, const Window& window) {
    for (std::size_t other = 0; other < values_.size(); ++other)
        if (other != limit && !(values_[other]({.variables = p})[0] <= 0))
            return false;
    const Place out = normal(limit, p);
    for (std::size_t i = 0; i < 2; ++i)
        p[i] -= 1e-12 * (window.width(i) + std::abs(p[i])) * out[i];
    return excess(p) < 0;
}

void Region::clip(const Arc& whole, const Window& window, std::vector<Arc>& arcs) {
    const auto is_kept = [&](double at) { return bounds(whole.limit, along(whole, at), window); };
    bool was_kept = false;
    for (std::size_t k = 0; k < whole.points.size(); ++k) {
        const auto at = static_cast<double>(k);
        const bool kept = is_kept(at);
        if (kept && !was_kept)
            arcs.push_back({whole.limit, {}});
        if (k > 0 && kept != was_kept)
            arcs.back().points.push_back(
                along(whole, solve::last_true(is_kept, kept ? at : at - 1, kept ? at - 1 : at)));
        if (kept)
            arcs.back().points.push_back(along(whole, at));
        was_kept = kept;
    }
}

std::vector<Region::Arc> Region::arcs_in(const Window& window, std::size_t cells) {
    std::vector<Arc> arcs;
    for (std::size_t limit = 0; limit < values_.size(); ++limit) {
        const auto g = [&](Place p) { return values_[limit]({.variables = p})[0]; };
        for (std::vector<Place>& curve : solve::contours(g, window, cells))
            clip({limit, std::move(curve)}, window, arcs);
    }
    return arcs;
}

std::vector<Place> Region::filling() {
    constexpr std::size_t cells = 200;
    const auto cell_of = [&](Place p, std::size_t i) {
        return static_cast<std::size_t>(cells * (p[i] - extent.low[i]) / extent.width(i));
    };
    // A point of a hole has the boundary on both sides, in its column and in its row.
    std::vector<Window> columns(cells + 1, nowhere);
    std::vector<Window> rows = columns;
    std::vector<Place> points;
    for (const Arc& arc : boundary) {
        for (const Place p : arc.points) {
            columns[cell_of(p, 0)].include(p);
            rows[cell_of(p, 1)].include(p);
            points.push_back(p);
        }
    }
    for (std::size_t i = 0; i < cells; ++i) {
        for (std::size_t j = 0; j < cells; ++j) {
            const Place p = extent.at((static_cast<double>(i) + 0.5) / cells,
                                      (static_cast<double>(j) + 0.5) / cells);
            const auto between = [&](const Window& w, std::size_t k) {
                const double cell = extent.width(k) / cells;
                return w.low[k] + cell < p[k] && p[k] < w.high[k] - cell;
            };
            if (excess(p) <= 0 || (between(columns[i], 1) && between(rows[j], 0)))
                points.push_back(p);
        }
    }
    return points;
}

} // namespace trophic::analysis::phase_plane
