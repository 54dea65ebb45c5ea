#include "manifold.hpp"

#include "trophic/bifurcation/diagram.hpp"
#include "trophic/bifurcation/equilibrium_search.hpp"
#include "trophic/solve/contour.hpp"
#include "trophic/solve/line_search.hpp"

namespace trophic::analysis::slow_fast {
namespace {

/// The faster equations, with the slowest variable as their parameter.
model::System frozen(model::System system) {
    const std::size_t slowest = system.dimension() - 1;
    system.equations.pop_back();
    system.initial.pop_back();
    system.population.pop_back();
    for (model::Expr& equation : system.equations)
        equation = substitute(equation, [&](model::Symbol symbol) {
            return symbol.index == slowest ? model::parameter(0) : model::Expr(symbol);
        });
    return system;
}

/// Cuts a curve where `attracts` changes, and hands on each piece. `attracts` tells of a segment.
template <class Attracts, class Take>
void cut(const std::vector<Vector>& curve, Attracts attracts, Take take) {
    for (std::size_t first = 0, last = 0; first + 1 < curve.size(); first = last) {
        const auto kind = attracts(curve[first], curve[first + 1]);
        while (last + 1 < curve.size() && attracts(curve[last], curve[last + 1]) == kind)
            ++last;
        take(std::span(curve).subspan(first, last - first + 1), kind);
    }
}

class Manifold {
public:
    Manifold(const Question& question, const bifurcation::Box& view, Sketch& sketch)
        : question_(question), view_(view), sketch_(sketch), whole_(question.system),
          layer_(frozen(question.system), 1), search_(layer_, {view.begin(), view.end() - 1}) {}

    Json study() {
        const bifurcation::Request request{
            .box = {view_.begin(), view_.end() - 1},
            .initial = {question_.initial.begin(), question_.initial.end() - 1},
            .ranges = {view_.back()},
            .values = {view_.back().low + 0.382 * view_.back().width()}};
        const bifurcation::Diagram diagram = trace_diagram(layer_, request);
        for (const bifurcation::SpecialPoint& point : diagram.special_points) {
            const Vector state = state_of(point.solution);
            if (point.type == bifurcation::Bifurcation::fold && in_view(state))
                add_fold(state, question_.slowest() - 1);
            if (point.type == bifurcation::Bifurcation::branch && in_view(state))
                report_["crossings"].push_back({{"state", question_.named(state)}});
        }
        for (const bifurcation::Branch& branch : diagram.branches)
            cut(
                curve_of(branch),
                [&](const Vector& a, const Vector& b) { return attracts_between(a, b); },
                [&](std::span<const Vector> piece, std::optional<bool> attracts) {
                    if (attracts)
                        add_branch(piece, *attracts);
                });
        const auto count = [&](const char* drift) {
            return std::ranges::count(drifts_, std::string(drift));
        };
        report_["separation"] = count("rises") > 0 && count("falls") > 0 && count("rests") == 0;
        if (view_.size() == 3)
            draw_surface();
        else
            draw_slow_nullcline();
        return report_;
    }

private:
    static Vector state_of(const bifurcation::Solution& solution) {
        Vector state = solution.state;
        state.push_back(solution.parameters[0]);
        return state;
    }

    [[nodiscard]] bool in_view(const Vector& state) const {
        for (std::size_t i = 0; i < state.size(); ++i)
            if (!view_[i].holds(state[i], 1e-6 * view_[i].width()))
                return false;
        return true;
    }

    /// The point of the curve between two of its points, or failing that, of their chord.
    Vector between(const Vector& a, const Vector& b, double share) {
        Vector state;
        for (std::size_t i = 0; i < a.size(); ++i)
            state.push_back(std::lerp(a[i], b[i], share));
        const std::span<const double> all = state;
        const auto found = search_.refine(all.first(a.size() - 1), all.last(1));
        const auto is_near = [&](std::size_t i) {
            return std::abs(found->state[i] - state[i]) < 0.05 * view_[i].width();
        };
        if (found && is_near(0) && is_near(a.size() - 2))
            std::ranges::copy(found->state, state.begin());
        return state;
    }

    bool fast_attracts(const Vector& state) {
        whole_.visit(state, {});
        return whole_.slope(0, 0) < 0;
    }

    /// Whether the curve between two points attracts on every faster scale; nothing out of view.
    std::optional<bool> attracts_between(const Vector& a, const Vector& b) {
        const Vector middle = between(a, b, 0.5);
        if (!in_view(a) && !in_view(b))
            return {};
        return fast_attracts(middle) &&
               (a.size() == 2 ||
                whole_.slope(0, 0) * whole_.slope(1, 1) > whole_.slope(0, 1) * whole_.slope(1, 0));
    }

    void add_fold(const Vector& state, std::size_t variable) {
        report_["folds"].push_back(
            {{"state", question_.named(state)}, {"variable", question_.names[variable]}});
    }

    /// With three scales, the points at which it passes the fold of the surface are put in.
    std::vector<Vector> curve_of(const bifurcation::Branch& branch) {
        std::vector<Vector> curve;
        for (const bifurcation::Solution& solution : branch.points) {
            const Vector next = state_of(solution);
            if (!curve.empty() && next.size() == 3 && next[0] != 0 && curve.back()[0] != 0 &&
                in_view(next) && fast_attracts(curve.back()) != fast_attracts(next)) {
                const Vector last = curve.back();
                const auto as_before = [&](double share) {
                    return fast_attracts(between(last, next, share)) == fast_attracts(last);
                };
                add_fold(curve.emplace_back(between(last, next, solve::last_true(as_before, 0, 1))),
                         0);
            }
            curve.push_back(next);
        }
        return curve;
    }

    void add_branch(std::span<const Vector> piece, bool attracts) {
        bool rises = false;
        bool falls = false;
        bool dies_out = false;
        for (const Vector& state : piece) {
            whole_.visit(state, {});
            const double rate = whole_.rate(question_.slowest());
            const bool mirrored = whole_.is_population(question_.slowest()) && state.back() < 0;
            rises = rises || (mirrored ? rate < 0 : rate > 0);
            falls = falls || (mirrored ? rate > 0 : rate < 0);
            dies_out = dies_out || (whole_.is_population(question_.slowest()) && rate < 0 &&
                                    std::abs(state.back()) < 1e-6 * view_.back().width());
        }
        const std::string drift =
            rises == falls || dies_out ? "rests" : (rises ? "rises" : "falls");
        if (attracts)
            drifts_.push_back(drift);
        report_["branches"].push_back({{"attracting", attracts},
                                       {"drift", drift},
                                       {"from", question_.named(piece.front())},
                                       {"to", question_.named(piece.back())}});
        sketch_.add(attracts ? "attracting" : "repelling", "", piece);
    }

    [[nodiscard]] solve::Window window() const {
        return {{view_[0].low, view_[1].low}, {view_[0].high, view_[1].high}};
    }

    double slow_rate(const Vector& state) {
        whole_.visit(state, {});
        return whole_.rate(question_.slowest());
    }

    void draw_slow_nullcline() {
        const auto rate = [&](solve::Place p) { return slow_rate({p[0], p[1]}); };
        for (const std::vector<solve::Place>& line : solve::contours(rate, window(), 96)) {
            std::vector<Vector> curve;
            for (const solve::Place p : line)
                curve.push_back({p[0], p[1]});
            sketch_.add("slow_nullcline", "", curve);
        }
    }

    /// Lengthens the `nullclines` by the points of `curve` at which the slowest variable rests.
    void extend_nullclines(const std::vector<Vector>& curve,
                           std::vector<std::vector<Vector>>& nullclines) {
        for (std::size_t k = 1; k < curve.size(); ++k) {
            const double before = slow_rate(curve[k - 1]);
            const double after = slow_rate(curve[k]);
            if ((before < 0) == (after < 0))
                continue;
            Vector point = curve[k];
            for (std::size_t i = 0; i < 2; ++i)
                point[i] = std::lerp(curve[k - 1][i], curve[k][i], before / (before - after));
            const auto adjoins = [&](const std::vector<Vector>& line) {
                return line.back()[2] < point[2] &&
                       std::abs(line.back()[0] - point[0]) < 0.15 * view_[0].width() &&
                       std::abs(line.back()[1] - point[1]) < 0.15 * view_[1].width();
            };
            const auto line = std::ranges::find_if(nullclines, adjoins);
            (line != nullclines.end() ? *line : nullclines.emplace_back()).push_back(point);
        }
    }

    /// In slices, with the curves in which the slowest variable's nullcline cuts it.
    void draw_surface() {
        constexpr double slices = 12;
        std::vector<std::vector<Vector>> nullclines;
        for (int k = 0; k <= slices; ++k) {
            const double z = view_[2].low + k / slices * view_[2].width();
            const auto rate = [&](solve::Place p) {
                whole_.visit(std::array{p[0], p[1], z}, {});
                return whole_.rate(0);
            };
            for (const std::vector<solve::Place>& line : solve::contours(rate, window(), 48)) {
                std::vector<Vector> curve;
                for (const solve::Place p : line)
                    curve.push_back({p[0], p[1], z});
                extend_nullclines(curve, nullclines);
                cut(
                    curve, [&](const Vector& a, const Vector&) { return fast_attracts(a); },
                    [&](std::span<const Vector> piece, bool attracts) {
                        sketch_.add(attracts ? "attracting_surface" : "repelling_surface", "",
                                    piece);
                    });
            }
        }
        for (const std::vector<Vector>& line : nullclines)
            sketch_.add("slow_nullcline", "", line);
    }

    const Question& question_;
    const bifurcation::Box& view_;
    Sketch& sketch_;
    bifurcation::VectorField whole_;
    bifurcation::VectorField layer_;
    bifurcation::EquilibriumSearch search_;
    std::vector<std::string> drifts_; ///< of the slowest variable, on each attracting branch
    Json report_{
        {"folds", Json::array()}, {"crossings", Json::array()}, {"branches", Json::array()}};
};

} // namespace

Json study_manifold(const Question& question, const bifurcation::Box& view, Sketch& sketch) {
    return Manifold(question, view, sketch).study();
}

} // namespace trophic::analysis::slow_fast
