#include "cycle_seeds.hpp"

#include "gauss.hpp"

#include <algorithm>
#include <numbers>

namespace trophic::bifurcation {
namespace {

/// One step of a flow by collocation: the interval's values and then its end, if it converges.
std::optional<Vector> collocate(Chart& chart, const Vector& start, double duration, double p) {
    const std::size_t d = start.size();
    Interval interval(d, true);
    Vector values = Loop::sample(std::array{0.0, 1.0}, true, [&](double) { return start; });
    Vector f(values.size());
    for (int pass = 0; pass < 8; ++pass) {
        interval.residual(chart, values, Vector(d), duration, p, f);
        const Vector end = scaled(Vector(f.data(), f.data() + d), -1);
        interval.condense();
        interval.reduce(f);
        std::fill_n(f.begin(), d, 0);
        values = moved(std::move(values), f, -1);
        if (solve::dot(f, f) < 1e-20) {
            values.insert(values.end(), end.begin(), end.end());
            return values;
        }
    }
    return {};
}

/// The orbit from `y` as a loop that need not quite close, without its last unknowns.
std::optional<Node> march(Chart& chart, Vector y, double period, double p) {
    const Vector scales(y.size(), 0.1);
    Node node{.mesh = {0}};
    double step = 1e-3;
    while (node.mesh.back() < 1) {
        if (step < 1e-12 || node.mesh.size() > 20'000)
            return {};
        step = node.mesh.back() + 1.2 * step < 1 ? step : 1 - node.mesh.back();
        std::optional<Vector> values = collocate(chart, y, step * period, p);
        const auto own =
            values ? std::span(*values).first(values->size() - y.size()) : std::span<double>();
        const double load = values ? load_of(own, scales) : 4;
        if (load < 1.3) {
            node.u.insert(node.u.end(), own.begin(), own.end());
            std::ranges::copy(std::span(*values).last(y.size()), y.begin());
            node.mesh.push_back(node.mesh.back() + step > 1 - 1e-14 ? 1 : node.mesh.back() + step);
        }
        step = std::min(step / std::clamp(load, 0.5, 4.0), 0.1);
    }
    return node;
}

Node iterate(Chart& chart, Vector y, std::size_t steps, double p) {
    Node node{.mesh = even_mesh(steps)};
    Vector columns(y.size() * (y.size() + 2));
    for (std::size_t step = 0; step < steps; ++step) {
        node.u.insert(node.u.end(), y.begin(), y.end());
        chart.evaluate(y, p, columns);
        std::copy_n(columns.begin(), y.size(), y.begin());
    }
    return node;
}

} // namespace

std::optional<CycleSeed> Sower::step_off(const Chart& chart, const Node& origin, double reach) {
    constexpr int most_tries = 12;
    CycleCurve curve(domain_, chart, false);
    for (int tries = 0; tries < most_tries; ++tries, reach /= 2) {
        const std::optional<Node> node = tracer_.settle(curve, origin, reach);
        const double drift = node ? std::abs(node->u.back() - origin.u.back()) : HUGE_VAL;
        if (drift < 1e-3 * domain_.ranges[0].width() &&
            node->least_growth() < CycleCurve::first_growth)
            return CycleSeed{chart, *node};
    }
    return {};
}

std::optional<CycleSeed> Sower::at_fixed_parameter(const Chart& chart, Node guess) {
    guess.tangent.assign(guess.u.size(), 0);
    guess.tangent.back() = 1;
    CycleCurve curve(domain_, chart, false);
    std::optional<Node> node = tracer_.settle(curve, std::move(guess));
    // An equilibrium solves the equations of a cycle too.
    if (!node || node->clearance < 1e-7)
        return {};
    return CycleSeed{chart, std::move(*node)};
}

Node Sower::wound(const Node& node, const Vector& mesh, double rounds) const {
    Node result{.u = Loop(node.mesh, node.u, flow()).resampled(mesh, rounds),
                .tangent = Loop(node.mesh, node.tangent, flow()).resampled(mesh, rounds),
                .mesh = mesh};
    if (flow())
        result.u[result.u.size() - 2] += std::log(rounds);
    return result;
}

Node Sower::reshaped(const Node& node, const std::function<void(Vector&)>& change) const {
    const Loop cycle(node.mesh, node.u, flow());
    Node result{.mesh = node.mesh};
    result.u = Loop::sample(node.mesh, flow(), [&](double phase) {
        Vector y = cycle.at(phase);
        change(y);
        return y;
    });
    std::ranges::copy(cycle.rest(), std::back_inserter(result.u));
    return result;
}

std::optional<CycleSeed> Sower::from_rest(const Solution& point, double frequency,
                                          const NormalForm::Direction& eigenvector) {
    constexpr double turn = 2 * std::numbers::pi;
    const Chart chart(domain_, point.state, point.parameters);
    Vector centre = chart.coordinates(point.state);
    Node node{.mesh = even_mesh(flow() ? 10 : 2)};
    node.u = Loop::sample(node.mesh, flow(), [&](double) { return centre; });
    node.tangent = Loop::sample(node.mesh, flow(), [&](double phase) {
        Vector y(centre.size());
        for (std::size_t a = 0; a < y.size(); ++a)
            y[a] = (eigenvector[a] * std::polar(1.0, turn * phase)).real() /
                   chart.stretch(a, centre[a]);
        return y;
    });
    if (flow())
        node.u.push_back(std::log(turn / frequency));
    node.u.push_back(point.parameters[0]);
    node.tangent.resize(node.u.size());
    return step_off(chart, node, CycleCurve::first_amplitude);
}

std::optional<CycleSeed> Sower::from_orbit(std::span<const double> state, double period,
                                           const Vector& parameters) {
    Chart chart(domain_, state, parameters);
    const Vector y = chart.coordinates(state);
    if (y.size() < (flow() ? 2 : 1))
        return {};
    std::optional<Node> node =
        flow() ? march(chart, y, period, parameters[0])
               : iterate(chart, y, static_cast<std::size_t>(period), parameters[0]);
    if (!node)
        return {};
    if (flow())
        node->u.push_back(std::log(period));
    node->u.push_back(parameters[0]);
    return at_fixed_parameter(chart, std::move(*node));
}

std::optional<CycleSeed> Sower::doubled(const CycleSeed& flip) {
    Vector mesh = scaled(flip.node.mesh, 0.5);
    for (const double point : std::span(flip.node.mesh).subspan(1))
        mesh.push_back(0.5 + point / 2);
    CycleCurve curve(domain_, flip.chart, false);
    const Node twice = tracer_.fork(curve, wound(flip.node, mesh, 2));
    return step_off(flip.chart, twice, CycleCurve::first_asymmetry * flip.node.clearance);
}

std::optional<CycleSeed> Sower::forked(const CycleSeed& fork) {
    CycleCurve curve(domain_, fork.chart, false);
    return step_off(fork.chart, tracer_.fork(curve, fork.node),
                    CycleCurve::first_asymmetry * fork.node.clearance);
}

std::optional<CycleSeed> Sower::invaded(const CycleSeed& resident, std::size_t i) {
    if (!flow() && !domain_.stays_positive(i))
        return {};
    // So rare an invader acts on nothing, and its equation is linear in its logarithm.
    constexpr double very_rare = -300;
    Vector state = resident.chart.state(Vector(resident.chart.size()));
    for (const std::size_t j : resident.chart.face().present)
        state[j] = state[j] == 0 ? 1 : state[j];
    state[i] = 1;
    const Chart chart(domain_, state, resident.chart.parameters(0));
    const auto& present = chart.face().present;
    const auto place = std::ranges::find(present, i) - present.begin();

    Node guess =
        reshaped(resident.node, [&](Vector& y) { y.insert(y.begin() + place, very_rare); });
    guess.tangent = Loop::sample(guess.mesh, flow(), [&](double) {
        Vector y(chart.size());
        y.begin()[place] = 1;
        return y;
    });
    guess.tangent.resize(guess.u.size());
    CycleCurve curve(domain_, chart, false);
    std::optional<Node> node = tracer_.settle(curve, std::move(guess));
    if (!node)
        return {};
    const double highest = curve.loop(*node).extent().begin()[place].high;
    Node lifted = reshaped(*node, [&](Vector& y) {
        y.begin()[place] += std::log(CycleCurve::first_density) - highest;
    });
    lifted.tangent = node->tangent;
    return step_off(chart, lifted, 0);
}

std::optional<CycleSeed> Sower::halved(const CycleSeed& tip) {
    Vector mesh = scaled(tip.node.mesh, 2);
    std::erase_if(mesh, [](double point) { return point > 1 - 1e-6; });
    mesh.push_back(1);
    return at_fixed_parameter(tip.chart, wound(tip.node, mesh, 0.5));
}

std::optional<CycleSeed> Sower::without_rarest(const CycleSeed& tip) {
    const CycleCurve curve(domain_, tip.chart, false);
    const std::size_t place = curve.rarest(tip.node).first;
    Vector state = curve.describe(tip.node).state;
    state[tip.chart.face().present[place]] = 0;
    const Chart chart(domain_, state, tip.chart.parameters(0));
    if (chart.size() + 1 != tip.chart.size() || chart.size() < (flow() ? 2 : 1))
        return {};
    return at_fixed_parameter(chart, reshaped(tip.node, [&](Vector& y) {
                                  y.erase(y.begin() + static_cast<std::ptrdiff_t>(place));
                              }));
}

} // namespace trophic::bifurcation
